//! `print`, `printf` and `show`, through the console's `SHOW` protocol.

use adiabat_isa::{Console, Op};

use super::builder::Builder;
use super::expression::Term;
use super::rewrite::{count_up, protected_if};
use super::scope::Variable;

use crate::janus::syntax::{Expr, ExprKind, Query, Statement, StatementKind as Kind, Type};

/// How a value is written.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Show,
    Printf,
}

fn text(text: &str) -> Kind {
    Kind::PrintText(text.to_owned())
}

impl Builder<'_, '_> {
    fn send(&mut self, term: Term) {
        self.around(|this| this.register(term), |this, word| this.emit(Op::Show, &[word], 0));
    }

    pub fn print_text(&mut self, text: &str) {
        if self.word.mask() < Console::TEXT {
            let problem =
                self.span.problem("printing needs a word of more than 8 bits: use --word 16");
            return self.shared.fail(problem);
        }
        if text.is_empty() {
            return;
        }
        let bytes: Vec<u8> = text.bytes().filter(|&byte| byte != 0).chain([0]).collect();
        let words = bytes.chunks((self.word.bits() as usize / 8).min(4));
        let words = words
            .map(|chunk| chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        let (register, mut last) = (self.fresh(), 0);
        for word in [Console::TEXT].into_iter().chain(words) {
            self.emit(Op::Xori, &[register], std::mem::replace(&mut last, word) ^ word);
            self.emit(Op::Show, &[register], 0);
        }
        self.emit(Op::Xori, &[register], last);
    }

    pub fn print_number(&mut self, value: &Expr) {
        self.around(
            |this| this.term(value),
            |this, term| {
                this.send(Term::word(if term.unsigned {
                    Console::UNSIGNED
                } else {
                    Console::SIGNED
                }));
                this.send(term);
            },
        );
    }

    /// Locates every place before anything is printed, so that a fault leaves no half line.
    fn with_places(&mut self, places: &[Expr], print: impl FnOnce(&mut Self, Vec<Variable>)) {
        self.around(
            |this| places.iter().map(|place| this.locate(place)).collect::<Option<Vec<_>>>(),
            |this, variables| {
                let Some(variables) = variables else { return };
                this.forward(|this| print(this, variables));
            },
        );
    }

    pub fn show(&mut self, places: &[Expr]) {
        self.with_places(places, |this, variables| {
            for (at, (place, variable)) in places.iter().zip(variables).enumerate() {
                if this.shared.error.is_some() {
                    return;
                }
                let name = match place.root() {
                    Some(root) => format!("{root}{}", "[?]".repeat(place.selectors().len())),
                    None => place.to_string(),
                };
                this.print_text(&format!("{}{name}", if at > 0 { ", " } else { "" }));
                for level in variable.levels() {
                    let size = Kind::PrintNumber(this.operand_expr(level.size));
                    this.block(&this.here([text("["), size, text("]")]));
                }
                this.print_text(" = ");
                this.print_variable(variable, Style::Show);
            }
            this.print_text("\n");
        });
    }

    pub fn printf(&mut self, format: &str, places: &[Expr]) {
        let (mut texts, mut specifiers) = (vec![String::new()], Vec::new());
        let mut characters = format.chars();
        while let Some(character) = characters.next() {
            match (character == '%').then(|| characters.next()).flatten() {
                None | Some('%') => texts.last_mut().expect("one to begin with").push(character),
                Some(specifier) => {
                    specifiers.push(specifier);
                    texts.push(String::new());
                }
            }
        }
        if specifiers.len() != places.len() {
            let (wanted, given) = (specifiers.len(), places.len());
            return self
                .mistake(self.span, format!("the format takes {wanted} values, not {given}"));
        }
        self.with_places(places, |this, variables| {
            for ((&specifier, variable), place) in specifiers.iter().zip(&variables).zip(places) {
                let right = match (variable.levels().is_empty(), variable.ty) {
                    (false, _) => 'a',
                    (true, Type::Stack) => 't',
                    (true, Type::Bool) => 'b',
                    (true, _) => 'd',
                };
                if specifier != right {
                    let kind = variable.kind();
                    let message = format!(
                        "`{place}` has type {kind}: print it with %{right}, not %{specifier}"
                    );
                    return this.mistake(place.span, message);
                }
            }
            for (before, variable) in texts.iter().zip(variables) {
                if this.shared.error.is_some() {
                    return;
                }
                this.print_text(before);
                this.print_variable(variable, Style::Printf);
            }
            this.print_text(&format!("{}\n", texts[places.len()]));
        });
    }

    fn print_variable(&mut self, variable: Variable, style: Style) {
        let (ty, rank) = (variable.ty, variable.levels().len());
        let place = self.alias(variable);
        let mut steps = self.cells(&place, ty, rank, style);
        if style == Style::Printf && rank > 0 {
            steps = [vec![text("[")], steps, vec![text("]")]].concat();
        }
        self.block(&self.here(steps));
    }

    /// The steps that print `place`, which has `rank` dimensions.
    fn cells(&mut self, place: &Expr, ty: Type, rank: usize, style: Style) -> Vec<Kind> {
        let span = self.span;
        let either = |condition: &Expr, then: Vec<Kind>, otherwise: Vec<Kind>| {
            let at = |kinds: Vec<Kind>| kinds.into_iter().map(|kind| kind.at(span)).collect();
            vec![protected_if(condition, at(then), at(otherwise))]
        };
        match (rank, ty, style) {
            (1.., ..) => {
                let item =
                    |this: &mut Self, at: Expr| this.cells(&place.index(&at), ty, rank - 1, style);
                let items = self.separated(&place.query(Query::Length), item).kind;
                if style == Style::Show { vec![text("{"), items, text("}")] } else { vec![items] }
            }
            (0, Type::Stack, _) => {
                let depth = place.query(Query::Size);
                let element = |_: &mut Self, at: Expr| {
                    vec![Kind::PrintNumber(ExprKind::Peek(place.clone(), at).at(span))]
                };
                let items = self.separated(&depth, element).kind;
                match style {
                    Style::Show => {
                        either(&depth, vec![text("<"), items, text("]")], vec![text("nil")])
                    }
                    Style::Printf => vec![text("["), items, text("]")],
                }
            }
            (0, Type::Bool, Style::Show) => either(place, vec![text("true")], vec![text("false")]),
            (0, Type::Bool, Style::Printf) => {
                either(place, vec![text("True")], vec![text("False")])
            }
            (0, ..) => vec![Kind::PrintNumber(place.clone())],
        }
    }

    /// A loop that prints `count` items with commas between.
    fn separated(
        &mut self,
        count: &Expr,
        item: impl FnOnce(&mut Self, Expr) -> Vec<Kind>,
    ) -> Statement {
        let counter = self.hidden_name();
        let at = self.span.name(&counter);
        let comma = protected_if(&at, vec![text(", ").at(self.span)], Vec::new());
        let body = [vec![comma], item(self, at)].concat();
        count_up(&counter, count, self.here(body))
    }
}
