//! `goto` and `comefrom`, rewritten as jumps on a variable that the landing then discards.

use std::collections::HashMap;

use super::builder::Builder;
use super::local::NOT_AS_LEFT;
use super::rewrite::{assertion, discard, protected_if, truth};
use crate::janus::syntax::{
    Binary, Block, Ending, Expr, Name, Statement, StatementKind as Kind, Type, Unary, local,
};

impl Builder<'_, '_> {
    /// Gives each label a variable that says which `goto` came to it, and 0 for none.
    pub fn rewrite_jumps(&mut self, statements: &[Statement]) -> Block {
        let mut labels: HashMap<&Name, (Name, u64)> = HashMap::new();
        let (mut numbers, mut selectors) = (Vec::new(), Vec::new());
        for statement in statements {
            let Kind::Goto(label, _) = &statement.kind else { continue };
            let (_, count) = labels.entry(label).or_insert_with(|| {
                selectors.push(self.hidden_name());
                (selectors[selectors.len() - 1].clone(), 0)
            });
            *count += 1;
            numbers.push(*count);
        }
        let (mut numbers, mut rewritten) = (numbers.into_iter(), Vec::new());
        for statement @ Statement { kind, span } in statements {
            let kinds = match kind {
                Kind::Goto(label, condition) => {
                    let (selector, number) =
                        (span.name(&labels[label].0), numbers.next().unwrap_or(0));
                    let taken = condition.as_ref().map_or(span.number(1), truth);
                    vec![
                        assertion(selector.apply(Unary::Not), NOT_AS_LEFT),
                        Kind::Update(
                            selector.clone(),
                            Binary::Xor,
                            taken.with_number(Binary::Multiply, number),
                        ),
                        Kind::Jump(selector, number),
                    ]
                }
                Kind::Comefrom(label) => {
                    self.landing(&span.name(&labels[label].0), labels[label].1)
                }
                _ => {
                    rewritten.push(statement.clone());
                    continue;
                }
            };
            rewritten.extend(kinds.into_iter().map(|kind| kind.at(*span)));
        }
        selectors.iter().fold(rewritten.into(), |body, selector| {
            [local(selector, Type::Int, [None; 2], Ending::Certain, body, self.span)].into()
        })
    }

    fn landing(&mut self, selector: &Expr, sources: u64) -> Vec<Kind> {
        let jumps = (1..=sources).map(|number| Kind::Jump(selector.clone(), number));
        let (span, bits) = (selector.span, self.word.bits());
        let forget = match sources {
            1 => discard(selector, 1),
            _ => self.at(span, |this| {
                let both = |_: &mut Self, jumped: Expr| {
                    let source = vec![discard(selector, bits).at(span)];
                    vec![protected_if(&jumped, source, Vec::new()), discard(&jumped, 1)]
                };
                this.temporary(Some(&truth(selector)), Ending::Undone, both).kind
            }),
        };
        jumps.chain([forget]).collect()
    }
}
