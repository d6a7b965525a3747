//! Handler activities: those named by `with`, `undo_with` and `replace_with`, which run only when called.

use super::Step;
use crate::{ActivityId, Fact, Status};

pub(super) enum HandlerProgress {
    Working,
    Worked,
    DidNotWork,
}

impl Step {
    pub(super) fn can_call(&self, handler: ActivityId) -> bool {
        let run = self.run(handler);
        !run.is_closed() && !run.is_committed() && run.undo.is_none()
    }

    /// Gives a handler activity its turn, from nothing if it has run before. Returns whether it could.
    pub(super) fn call(&mut self, handler: ActivityId) -> bool {
        if !self.can_call(handler) {
            return false;
        }
        if !matches!(self.run(handler).status, Status::Pending | Status::Skipped) {
            self.start_over(handler, Status::Pending, false);
        }
        self.emit(handler, Fact::Called { called: true });
        true
    }

    /// Ends a call. A handler activity that is still at work is withdrawn.
    pub(super) fn dismiss(&mut self, handler: ActivityId) {
        let at_work = matches!(self.handler_progress(handler), HandlerProgress::Working);
        if self.run(handler).called && !self.run(handler).is_complete_success() {
            self.emit(handler, Fact::Called { called: false });
            if at_work {
                self.withdraw(&[handler]);
            }
        }
    }

    /// A handler activity has its own handlers, and has not ended while those are at work.
    pub(super) fn handler_progress(&self, handler: ActivityId) -> HandlerProgress {
        let run = self.run(handler);
        let ended = run.status.is_broken() || run.status.is_null() && run.status != Status::Skipped;
        if run.is_complete_success() {
            HandlerProgress::Worked
        } else if run.is_closed() || ended && run.incident.is_none() && !self.has_setback(handler) {
            HandlerProgress::DidNotWork
        } else {
            HandlerProgress::Working
        }
    }
}
