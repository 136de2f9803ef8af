package coapnet

import (
	"context"
	"math/rand/v2"
	"time"
)

// backoff returns how long to wait for an acknowledgement after the given number
// of retransmissions (RFC 7252, Section 4.2). Doubling stops where the default
// MaxRetransmit stops it, so that a larger one adds tries and not hours.
func (t Timing) backoff(retransmissions int) time.Duration {
	return (t.AckTimeout + rand.N(t.AckTimeout/2+1)) << min(retransmissions, 4)
}

// idBurst is half of all message IDs.
const idBurst = 1 << 15

// messageIDs hands out the message IDs for one endpoint, none twice within an
// exchange lifetime (RFC 7252, Section 4.4): half of them may go at any speed,
// and the other half is spread over the lifetime.
type messageIDs struct {
	last   uint16
	repaid time.Time // when the whole burst is available again
}

func newMessageIDs() messageIDs { return messageIDs{last: uint16(rand.Uint32())} }

// take returns an ID and how long to wait before sending it.
func (m *messageIDs) take(now time.Time, lifetime time.Duration) (uint16, time.Duration) {
	if m.repaid.Before(now) {
		m.repaid = now
	}
	m.repaid = m.repaid.Add(lifetime/idBurst + 1)
	return m.next(), m.repaid.Sub(now) - lifetime
}

// next returns an ID for a message that needs no pacing of its own.
func (m *messageIDs) next() uint16 {
	m.last++
	return m.last
}

// scarce reports whether half of the burst is spent.
func (m *messageIDs) scarce(now time.Time, lifetime time.Duration) bool {
	return m.repaid.Sub(now) > lifetime/2
}

// pause waits for d, which may be negative, or for the end of ctx.
func pause(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
