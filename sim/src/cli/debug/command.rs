//! The debugger's commands: one table gives their names, their help and their meaning.

use adiabat::InputError;
use adiabat::debug::{Direction, Motion, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    Go(Direction, Motion),
    Goto(u64),
    Restart,
    Break(&'a str),
    Watch(&'a str),
    Delete(Option<u64>),
    Points,
    Print(&'a str),
    Set(&'a str, &'a str),
    Registers,
    Memory(&'a str),
    Variables,
    Buses(&'a str),
    Pipeline,
    Where,
    List(&'a str),
    Energy,
    Erased,
    Keep(bool),
    Output,
    Help,
    Quit,
}

type Parsed<'a> = Result<Command<'a>, InputError>;

enum Meaning {
    /// A motion that takes a count.
    Counted(fn(u64) -> Motion),
    Motion(Motion),
    /// A command that takes nothing.
    Bare(Command<'static>),
    Parsed(for<'a> fn(&'a str) -> Parsed<'a>),
}

use Meaning::{Bare, Counted, Parsed as With};

/// The names, the first being the full one; the arguments; the help; the meaning.
#[rustfmt::skip]
const COMMANDS: &[(&[&str], &str, &str, Meaning)] = &[
    (&["cycle", "tick"], "[N]", "run N cycles", Counted(Motion::Cycles)),
    (&["stepi", "si"], "[N]", "run N instructions", Counted(Motion::Instructions)),
    (&["step", "s"], "[N]", "run N source lines, into calls", Counted(Motion::Lines)),
    (&["next", "n"], "[N]", "run N source lines, over calls", Counted(Motion::LinesOverCalls)),
    (&["finish"], "", "run until this procedure has returned", Meaning::Motion(Motion::Out)),
    (&["erasure"], "", "run until a cycle erases", Meaning::Motion(Motion::Erasure)),
    (&["continue", "c", "run"], "", "run until something stops it", Meaning::Motion(Motion::Continue)),
    (&["back", "reverse"], "[MOTION]", "any of those, backward; also rs, rsi, rn, rc", With(back)),
    (&["goto"], "CYCLE", "go either way to a cycle, past every breakpoint", With(|at| Ok(Command::Goto(number(at)?)))),
    (&["restart"], "", "start again, undoing every `set`", Bare(Command::Restart)),
    (&["break", "b"], "WHERE", "stop at LINE, FILE:LINE, *ADDRESS, a label, or each `erasure`", With(|at| needed(at).map(Command::Break))),
    (&["watch"], "PLACE", "stop when its value changes", With(|place| needed(place).map(Command::Watch))),
    (&["delete", "d"], "[N]", "remove a breakpoint or watchpoint, or all", With(delete)),
    (&["breakpoints"], "", "list them", Bare(Command::Points)),
    (&["print", "p"], "PLACE...", "show a variable, a[2], $3, [ADDRESS], [FROM..TO], pc, br, dir or a bus", With(|places| needed(places).map(Command::Print))),
    (&["set"], "PLACE = VALUE", "change it", With(set)),
    (&["registers", "regs"], "", "show every register", Bare(Command::Registers)),
    (&["memory", "x"], "[ADDRESS [N]]", "show N words, or all that are not 0", With(|at| Ok(Command::Memory(at)))),
    (&["variables", "vars", "locals"], "", "show the variables, or the labelled DATA", Bare(Command::Variables)),
    (&["buses", "bus"], "[PATTERN...]", "show the buses that match, such as execute.*", With(|patterns| Ok(Command::Buses(patterns)))),
    (&["pipeline"], "", "show what each stage holds in the next cycle", Bare(Command::Pipeline)),
    (&["where"], "", "show the cycle and the next instruction", Bare(Command::Where)),
    (&["list", "l"], "[WHERE]", "show the source", With(|at| Ok(Command::List(at)))),
    (&["energy", "counts"], "", "show the counts and the energy so far", Bare(Command::Energy)),
    (&["erased"], "", "show what the last cycle lost, and how much is kept", Bare(Command::Erased)),
    (&["keep"], "on|off", "keep erased bits, which going back needs, or drop them", With(keep)),
    (&["output"], "", "show what the program has printed", Bare(Command::Output)),
    (&["help", "h", "?"], "", "show this", With(|_| Ok(Command::Help))),
    (&["quit", "q", "exit"], "", "leave", Bare(Command::Quit)),
];

impl<'a> Command<'a> {
    pub fn parse(written: &'a str) -> Parsed<'a> {
        let (name, rest) = first_word(written);
        // The spellings of GDB.
        match name.to_ascii_lowercase().as_str() {
            "info" | "show" if !rest.is_empty() => plain(first_word(rest)),
            "rs" | "rsi" | "rn" | "rc" => reversed(plain((&name[1..], rest))?),
            lower if lower.starts_with("reverse-") => {
                reversed(plain((&name["reverse-".len()..], rest))?)
            }
            _ => plain((name, rest)),
        }
    }
}

/// The commands of one line, which `;` separates and `#` ends.
pub fn split(line: &str) -> impl Iterator<Item = &str> {
    let commands = line.split('#').next().unwrap_or_default().split(';');
    commands.map(str::trim).filter(|command| !command.is_empty())
}

/// Whether an empty line after this one, at a terminal, repeats it.
pub fn repeats(line: &str) -> bool {
    matches!(split(line).next().map(Command::parse), Some(Ok(Command::Go(..))))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(names, ..)| names[0])
}

pub fn help() -> String {
    let line = |(names, arguments, help, _): &(&[&str], &str, &str, Meaning)| {
        format!("{:34} {help}\n", format!("{} {arguments}", names.join(", ")))
    };
    COMMANDS.iter().map(line).collect::<String>()
        + "`;` separates commands, and `#` starts a comment."
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

fn plain<'a>((name, rest): (&str, &'a str)) -> Parsed<'a> {
    let is_named = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    let Some((names, arguments, _, meaning)) = COMMANDS.iter().find(|(names, ..)| is_named(names))
    else {
        let name = name.escape_debug().to_string();
        return Err(InputError::new(format!("there is no command `{name:.60}`; see `help`")));
    };
    let forward = |motion| Command::Go(Direction::Forward, motion);
    let parsed = match meaning {
        Counted(motion) if rest.is_empty() => Ok(forward(motion(1))),
        Counted(motion) => number(rest).map(|count| forward(motion(count))),
        With(parse) => parse(rest),
        _ if !rest.is_empty() => Err(InputError::new(format!("`{rest:.60}` is one word too many"))),
        Meaning::Motion(motion) => Ok(forward(*motion)),
        Bare(command) => Ok(*command),
    };
    let usage = format!("{} {arguments}", names[0]);
    parsed.map_err(|error| InputError::new(format!("{error}; write `{}`", usage.trim_end())))
}

fn back(motion: &str) -> Parsed<'_> {
    match first_word(motion) {
        (name, _) if name.is_empty() || number(name).is_ok() => reversed(plain(("step", motion))?),
        (name, _) if ["back", "reverse"].contains(&&*name.to_ascii_lowercase()) => not_a_motion(),
        words => reversed(plain(words)?),
    }
}

fn reversed(command: Command) -> Parsed {
    match command {
        Command::Go(_, motion) => Ok(Command::Go(Direction::Backward, motion)),
        _ => not_a_motion(),
    }
}

fn not_a_motion<'a>() -> Parsed<'a> {
    Err(InputError::new("only cycle, stepi, step, next, finish, erasure and continue go backward"))
}

fn needed(argument: &str) -> Result<&str, InputError> {
    if argument.is_empty() { Err(InputError::new("something is missing")) } else { Ok(argument) }
}

fn delete(which: &str) -> Parsed<'_> {
    Ok(Command::Delete(if which.is_empty() { None } else { Some(number(which)?) }))
}

fn set(assignment: &str) -> Parsed<'_> {
    let (place, value) = assignment.split_once('=').unwrap_or_else(|| first_word(assignment));
    Ok(Command::Set(needed(place.trim())?, needed(value.trim())?))
}

fn keep(choice: &str) -> Parsed<'_> {
    match choice.to_ascii_lowercase().as_str() {
        "on" => Ok(Command::Keep(true)),
        "off" => Ok(Command::Keep(false)),
        _ => Err(InputError::new("the choice is on or off")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn every_spelling_of_a_backward_step_means_the_same() {
        for written in ["back 3", "back step 3", "BACK  s\t3", "rs 3", "reverse-step 0x3"] {
            let parsed = Command::parse(written).unwrap();
            assert_eq!(parsed, Command::Go(Direction::Backward, Motion::Lines(3)), "{written}");
        }
        assert!(Command::parse("back quit").is_err());
        assert!(Command::parse(&"back ".repeat(100_000)).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_line_is_parsed_or_refused_with_a_cause(
            line in "(back |reverse-|r|info |set |goto |si? ?|[0-9=;#]|\\PC){0,6}"
        ) {
            for refusal in split(&line).filter_map(|written| Command::parse(written).err()) {
                prop_assert!(refusal.to_string().contains(['`', ' ']));
            }
        }
    }
}
