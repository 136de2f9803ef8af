package auth

import (
	"net/netip"
	"time"
)

const (
	failureBurst = 10
	// FailureInterval is how long a throttled sender waits for one more attempt.
	FailureInterval = 3 * time.Second
	maxSenders      = 1 << 14
)

// allowance is a token bucket, held as the time at which it is full again.
type allowance time.Time

func (a allowance) debt() time.Duration { return max(time.Until(time.Time(a)), 0) }

func (a allowance) hasRoom() bool { return a.debt() <= (failureBurst-1)*FailureInterval }

func (a allowance) spend() allowance {
	if !a.hasRoom() {
		return a
	}
	return allowance(time.Now().Add(a.debt() + FailureInterval))
}

type sender struct {
	turn     chan struct{}
	failures allowance
	misses   map[string]allowance // by the name of a real user
}

type senders map[netip.Addr]*sender

// Sender returns the address under which from is counted: for IPv6 its /64,
// which one host may have to itself.
func Sender(from netip.Addr) netip.Addr {
	if from = from.Unmap(); !from.Is6() || from.IsLoopback() {
		return from
	}
	return netip.PrefixFrom(from, 64).Masked().Addr()
}

func (s senders) mayRecall(from netip.Addr, name string) bool {
	known := s[Sender(from)]
	return known == nil || known.misses[name].hasRoom()
}

func (s senders) get(from netip.Addr) *sender {
	from = Sender(from)
	if s[from] == nil {
		if len(s) == maxSenders {
			s.forgetOne()
		}
		s[from] = &sender{turn: make(chan struct{}, 1), misses: map[string]allowance{}}
	}
	return s[from]
}

// forgetOne drops the least suspect of a few senders picked at random. Refusing
// newcomers instead would let a flood of addresses lock everybody out.
func (s senders) forgetOne() {
	var least netip.Addr
	seen := 0
	for address, candidate := range s {
		if seen == 0 || candidate.failures.debt() < s[least].failures.debt() {
			least = address
		}
		if seen++; seen == 8 {
			break
		}
	}
	delete(s, least)
}
