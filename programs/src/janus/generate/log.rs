//! Discarding bits: erasing them, or in a `log` block packing them on the log.

use adiabat_isa::Op;

use super::builder::Builder;
use super::expression::Term;
use super::local::NOT_AS_LEFT;
use super::scope::Address;
use super::{Form, Mode};
use crate::janus::backend::{Reg, Routine, Step};
use crate::janus::memory_map::MemoryMap;
use crate::janus::syntax::{Block, Expr};

impl Builder<'_, '_> {
    pub fn log(&mut self, body: &Block, unroll: bool) {
        self.shared.needs.log = true;
        let [first, second] = self.shared.layout.map.logs;
        let mode = Mode { backward: self.mode.backward != unroll, logged: true };
        self.audited(body, mode.backward, |this| {
            this.around(
                |this| this.emit(Op::Xori, &[Reg::LOG], first.start ^ second.start),
                |this, ()| this.in_mode(mode, |this| this.block(body)),
            );
        });
    }

    pub fn discard(&mut self, place: &Expr, low: i128, bits: u32) {
        let low = low as u64;
        self.with_target(place, |this, target| {
            this.with_cell(target, |this, cell| {
                if this.mode.backward {
                    this.check_zero(cell, NOT_AS_LEFT);
                    this.transfer(cell, bits);
                    this.emit(Op::Addi, &[cell], low);
                    return;
                }
                this.emit(Op::Addi, &[cell], low.wrapping_neg());
                match this.mode.logged {
                    true => this.transfer(cell, bits),
                    false => this.emit(Op::Erase, &[cell], bits.into()),
                }
            });
        });
    }

    /// Moves the low bits of a register to the log, or running backward from it.
    fn transfer(&mut self, cell: Reg, bits: u32) {
        if bits == 0 {
            return;
        }
        let mode = Mode { logged: false, ..self.mode };
        let form = Form { procedure: None, mode, parameters: Vec::new(), registers: 3 };
        let (routine, failed) = (self.shared.request(form), self.fresh());
        self.around(
            |this| this.own(Term::word(bits.into())),
            |this, count| {
                let arguments = [cell, count, failed].into();
                this.push(Step::Call { routine, arguments, in_expression: false });
            },
        );
        let failures = ("the log is full", "there is nothing on the log to unroll");
        self.require_zero(failed, self.in_order(failures.0, failures.1).0);
    }

    /// Pushes the `count` bits of `value`. `failed` tells of a full log, or backward an empty one.
    pub fn log_routine(mut self, backward: bool) -> Routine {
        let [value, count, failed, words, used, last, has_room] = [(); 7].map(|()| self.fresh());
        let bits = u64::from(self.word.bits());
        let room = self.shared.layout.map.logs[0].words.saturating_sub(MemoryMap::LOG_HEADER + 1);
        let header = |offset| Address { terms: vec![Reg::LOG], offset };
        let word = |next: u64| Address {
            terms: vec![words, Reg::LOG],
            offset: MemoryMap::LOG_HEADER + next,
        };
        self.exchange(words, &header(0));
        self.exchange(used, &header(1));
        self.emit(Op::Sltix, &[failed, words], 0);

        // What fits goes into the last word, and the rest into the next, which is zero.
        self.exchange(last, &word(0));
        self.emit(Op::Sllvx, &[last, value, used], 0);
        self.emit(Op::Srlvx, &[value, last, used], 0);
        self.emit(Op::Rlv, &[value, used], 0);
        self.exchange(last, &word(0));
        self.exchange(value, &word(1));

        self.emit(Op::Add, &[used, count], 0);
        self.emit(Op::Sltix, &[has_room, used], bits);
        self.unless(Op::Bne, has_room, |this| {
            this.emit(Op::Addi, &[used], bits.wrapping_neg());
            this.emit(Op::Add1, &[words], 0);
        });
        self.emit(Op::Lex, &[has_room, count, used], 0);

        self.xor_into(failed, Term::gate(Op::Sltix, words, Reg::ZERO, room).xor(Term::word(1)));
        self.exchange(used, &header(1));
        self.exchange(words, &header(0));
        if backward {
            let push = self.since(0);
            self.undo(push.clone());
            self.retract(push);
        }
        self.finish(if backward { ".log_pop" } else { ".log_push" }, 3)
    }
}
