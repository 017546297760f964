//! Finds what changed from instant to instant, so that another thread can write it.

pub(super) enum Change {
    Time(u64),
    /// A variable takes the next so many words. No words stand for an unknown value.
    Value {
        variable: usize,
        words: usize,
    },
}

#[derive(Default)]
pub(super) struct Changes {
    pub list: Vec<Change>,
    pub words: Vec<u64>,
}

/// Takes the variables' values in turn at each instant.
pub(super) struct Comparer {
    pub found: Changes,
    /// Each variable's last value, if it has had one.
    last: Vec<Option<Vec<u64>>>,
    next: usize,
}

impl Comparer {
    pub fn new(variables: usize) -> Self {
        Self { found: Changes::default(), last: vec![None; variables], next: 0 }
    }

    /// Moves on to a later instant, and back to the first variable.
    pub fn at(&mut self, time: u64) {
        self.next = 0;
        self.found.list.push(Change::Time(time));
    }

    #[inline(always)]
    pub fn number(&mut self, value: u64) {
        match self.last[self.next].as_deref_mut() {
            Some([last]) if *last == value => self.next += 1,
            Some([last]) => {
                *last = value;
                self.note(&[value]);
            }
            _ => self.words(&[value]),
        }
    }

    /// Gives the next variable its value, the lowest word first.
    pub fn words(&mut self, words: &[u64]) {
        let last = &mut self.last[self.next];
        if last.as_deref() == Some(words) {
            self.next += 1;
        } else {
            words.clone_into(last.get_or_insert_default());
            self.note(words);
        }
    }

    #[inline(always)]
    fn note(&mut self, words: &[u64]) {
        self.found.list.push(Change::Value { variable: self.next, words: words.len() });
        self.found.words.extend_from_slice(words);
        self.next += 1;
    }
}
