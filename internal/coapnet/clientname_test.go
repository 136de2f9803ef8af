package coapnet

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"time"
)

func TestClientLeavesAnAddressThatItsNameLost(t *testing.T) {
	other := netip.MustParseAddr("127.0.0.2")
	for _, tc := range []struct {
		name        string
		own, others bool // the addresses in the answer
		err         error
		stays       bool
	}{
		{name: "unchanged", own: true, stays: true},
		{name: "one of several", own: true, others: true, stays: true},
		{name: "resolver down", err: &net.DNSError{IsTimeout: true}, stays: true},
		{name: "moved", others: true},
		{name: "gone", err: &net.DNSError{IsNotFound: true}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			client, err := NewClient("coap://localhost", ClientOptions{}) // nothing is sent
			if err != nil {
				t.Fatal(err)
			}
			defer client.Close()
			acquire := func() *session {
				s, _, err := client.acquire(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				return s
			}
			first := acquire()
			client.lookup = func(context.Context, string, string) (found []netip.Addr, _ error) {
				if tc.others {
					found = append(found, other)
				}
				if tc.own {
					found = append(found, netip.MustParseAddrPort(first.conn.RemoteAddr().String()).Addr())
				}
				return found, tc.err
			}
			first.resolved = time.Time{}

			// Observations on a broken session register again on the next.
			if second := acquire(); (second == first) != tc.stays || first.broken() == tc.stays {
				t.Errorf("same session = %v, first broken = %v; want it to stay = %v", second == first, first.broken(), tc.stays)
			}
		})
	}
}
