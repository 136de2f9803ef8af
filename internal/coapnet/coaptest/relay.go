package coaptest

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"
)

// maxDelay is how long a datagram that is held back waits for one to overtake it.
const maxDelay = 5 * time.Millisecond

// Faults are the chances, from 0 to 1, of what befalls a datagram in each direction.
type Faults struct {
	Seed                     uint64
	Drop, Duplicate, Reorder float64
}

// Lossy drops a fifth of all datagrams, and duplicates and reorders a tenth of the rest.
func Lossy(seed uint64) Faults { return Faults{Seed: seed, Drop: 0.2, Duplicate: 0.1, Reorder: 0.1} }

// Counts say what a [Relay] has done to the datagrams that it saw.
type Counts struct{ Seen, Dropped, Duplicated, Reordered int }

// Relay forwards datagrams between any number of clients and one server.
type Relay struct {
	front   *net.UDPConn
	server  *net.UDPAddr
	readers sync.WaitGroup

	mu     sync.Mutex
	faults Faults
	random *rand.Rand
	counts Counts
	backs  map[netip.AddrPort]*net.UDPConn // the server sees one port for each client
	held   [2]func()                       // in each direction
}

// NewRelay returns a relay to the server at a host and port. It stops when the test ends.
func NewRelay(tb testing.TB, server string, faults Faults) *Relay {
	tb.Helper()
	address, err := net.ResolveUDPAddr("udp", server)
	if err != nil {
		tb.Fatal(err)
	}
	r := &Relay{front: listen(tb), server: address, backs: map[netip.AddrPort]*net.UDPConn{}}
	r.SetFaults(faults)
	var front sync.WaitGroup
	front.Go(func() {
		read(r.front, func(data []byte, client netip.AddrPort) {
			back, err := r.backFor(client)
			if err != nil {
				tb.Errorf("relay: %v", err)
				return
			}
			r.forward(0, func() { _, _ = back.Write(data) })
		})
	})
	tb.Cleanup(func() {
		r.front.Close()
		front.Wait()
		r.Rebind()
		r.readers.Wait()
	})
	return r
}

// Addr returns the host and port for clients to use.
func (r *Relay) Addr() string { return r.front.LocalAddr().String() }

// SetFaults changes the link from now on.
func (r *Relay) SetFaults(faults Faults) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults, r.random = faults, rand.New(rand.NewPCG(faults.Seed, 0))
}

// Counts returns the counts so far.
func (r *Relay) Counts() Counts {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.counts
}

// Rebind gives every client a new port towards the server, as a NAT does after a pause.
func (r *Relay) Rebind() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, back := range r.backs {
		back.Close()
	}
	clear(r.backs)
}

func (r *Relay) backFor(client netip.AddrPort) (*net.UDPConn, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if back := r.backs[client]; back != nil {
		return back, nil
	}
	back, err := net.DialUDP("udp", nil, r.server)
	if err != nil {
		return nil, err
	}
	r.backs[client] = back
	r.readers.Go(func() {
		read(back, func(data []byte, _ netip.AddrPort) {
			r.forward(1, func() { _, _ = r.front.WriteToUDPAddrPort(data, client) })
		})
	})
	return back, nil
}

func read(socket *net.UDPConn, receive func([]byte, netip.AddrPort)) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil {
			receive(bytes.Clone(buffer[:n]), from)
		}
	}
}

// forward calls send never, once or twice, now or after the next datagram.
func (r *Relay) forward(direction int, send func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counts.Seen++
	if r.random.Float64() < r.faults.Drop {
		r.counts.Dropped++
		return
	}
	overtaken := r.held[direction]
	r.held[direction] = nil
	if r.random.Float64() < r.faults.Duplicate {
		r.counts.Duplicated++
		send()
	}
	if r.random.Float64() < r.faults.Reorder {
		r.counts.Reordered++
		r.held[direction] = sync.OnceFunc(send)
		time.AfterFunc(maxDelay, r.held[direction])
	} else {
		send()
	}
	if overtaken != nil {
		overtaken()
	}
}
