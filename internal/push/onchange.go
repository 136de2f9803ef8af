package push

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/yanggate/yanggate/tree"
)

// retryDelay is the pause after a state provider or the filter has failed.
const retryDelay = 5 * time.Second

// changeFeed sends what leads from the receiver's copy of the selection to the
// newest one (RFC 8641, Section 3.3).
type changeFeed struct {
	selection *selection
	unwatch   func()
	stale     atomic.Bool // the store may have changed since the last refresh
	retryAt   time.Time

	sent      tree.Node // the receiver's copy; the zero Node before the first refresh
	latest    tree.Node
	churn     churn // what happened between the two
	needsSync bool
	patchID   uint32
	lastSent  time.Time // starts the dampening period
}

// start reads at once, so that no change after it returns can be missed.
func (f *changeFeed) start(ctx context.Context, r *Receiver) error {
	f.needsSync = r.terms.syncOnStart
	if err := f.watch(r); err != nil {
		return err
	}
	f.refresh(ctx, r, time.Now())
	return nil
}

// watch follows r's terms. The receiver keeps its copy, so the next patch leads
// from the old selection to the new.
func (f *changeFeed) watch(r *Receiver) (err error) {
	f.close()
	f.selection, f.retryAt = newSelection(r), time.Time{}
	f.stale.Store(true)
	f.unwatch, err = r.publisher.store.Watch(f.selection.queries(), func() {
		if !f.stale.Swap(true) {
			r.sub.wake()
		}
	})
	return err
}

// resync reads everything again, because state from providers changes without a wake-up.
func (f *changeFeed) resync() {
	f.needsSync = true
	f.selection.forget()
	f.stale.Store(true)
}

func (f *changeFeed) close() {
	if f.unwatch != nil {
		f.unwatch()
	}
}

func (f *changeFeed) step(ctx context.Context, r *Receiver, now time.Time) time.Time {
	if now.Before(f.retryAt) || !f.refresh(ctx, r, now) {
		return f.retryAt
	}
	if f.needsSync {
		r.sendContents(f.latest)
		f.needsSync, f.patchID, f.lastSent = false, 0, now // RFC 8641, Section 3.7
		f.sent, f.churn = f.latest, churn{}
		return time.Time{}
	}
	if f.sent == f.latest && len(f.churn.changes) == 0 {
		return time.Time{}
	}
	if due := f.lastSent.Add(r.terms.dampening); now.Before(due) {
		return due
	}
	f.sendPatch(r, now)
	return time.Time{}
}

// refresh reports whether latest is up to date.
func (f *changeFeed) refresh(ctx context.Context, r *Receiver, now time.Time) bool {
	if !f.stale.Swap(false) {
		return true
	}
	if err := f.selection.refresh(ctx); err != nil {
		r.suspend(insufficientResources)
		f.stale.Store(true)
		f.retryAt = now.Add(retryDelay)
		return false
	}
	r.resume()
	previous := f.latest
	if f.latest = f.selection.selected; !f.sent.Exists() {
		f.sent = f.latest
	} else if r.terms.dampening > 0 {
		f.churn.note(edits(previous, f.latest, r.terms.filter))
	}
	return true
}

func (f *changeFeed) sendPatch(r *Receiver, now time.Time) {
	all := edits(f.sent, f.latest, r.terms.filter)
	all = append(all, f.churn.beyond(all, f.latest)...)
	all = slices.DeleteFunc(all, func(e edit) bool { return slices.Contains(r.terms.excluded, e.operation) })
	if complete := !f.churn.overflowed; len(all) > 0 || !complete {
		s := r.notification(yp + "push-change-update")
		r.sendUpdate(s, patch(below(s, "datastore-changes"), f.patchID, all), complete)
		f.patchID++
		f.lastSent = now
	}
	f.sent, f.churn = f.latest, churn{}
}
