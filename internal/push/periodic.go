package push

import (
	"context"
	"time"
)

// periodicFeed sends the whole selection at fixed times (RFC 8641, Section 4.2).
type periodicFeed struct {
	selection *selection
	due       time.Time
}

func newPeriodicFeed(r *Receiver, now time.Time) *periodicFeed {
	f := &periodicFeed{selection: newSelection(r), due: now}
	if anchor := r.terms.anchor; !anchor.IsZero() {
		// In milliseconds, because a Duration spans only 292 years.
		period := r.terms.period.Milliseconds()
		wait := ((anchor.UnixMilli()-now.UnixMilli())%period + period) % period
		f.due = now.Add(time.Duration(wait) * time.Millisecond)
	}
	return f
}

func (f *periodicFeed) close() {}

func (f *periodicFeed) step(ctx context.Context, r *Receiver, now time.Time) time.Time {
	if now.Before(f.due) {
		return f.due
	}
	missed := now.Sub(f.due) / r.terms.period
	f.due = f.due.Add((missed + 1) * r.terms.period) //nolint:durationcheck // missed is a count
	if missed > 0 {
		r.suspend(unsupportableVolume)
	}
	selected, err := f.selection.readOnce(ctx)
	if err != nil {
		r.suspend(insufficientResources)
		return f.due
	}
	r.resume()
	r.sendContents(selected) // even if empty: RFC 8641, Section 3.9
	return f.due
}
