package coapnet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"
)

const (
	nameLifetime = time.Second            // between two lookups for one session
	namePatience = 500 * time.Millisecond // what a failing resolver may add to a request
)

// checkName ends s if the server's name no longer leads to its address. Plain UDP
// has no connection that breaks when DHCP or a container engine hands the address
// to another device, which would then take this one's writes.
func (c *Client) checkName(ctx context.Context, s *session) {
	remote, ok := s.conn.RemoteAddr().(*net.UDPAddr)
	if !ok || c.transport != UDP || c.hostName == "" {
		return
	}
	s.mu.Lock()
	fresh := time.Since(s.resolved) < nameLifetime
	s.mu.Unlock()
	if fresh {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, namePatience)
	defer cancel()
	addresses, err := c.lookup(ctx, "ip", c.hostName)
	held := slices.ContainsFunc(addresses, func(a netip.Addr) bool { return remote.IP.Equal(a.AsSlice()) })
	// A resolver that fails says nothing about the server, so the address stays.
	if dnsErr, ok := errors.AsType[*net.DNSError](err); !held && (err == nil || ok && dnsErr.IsNotFound) {
		s.fail(fmt.Errorf("%w: %s is no longer at %v", ErrRefused, c.hostName, remote.IP))
	}
	s.mu.Lock()
	s.resolved = time.Now()
	s.mu.Unlock()
}
