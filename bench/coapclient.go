package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/schema"
)

const (
	identifiersFormat = 141
	instancesFormat   = 142

	// A header with a token of four bytes (RFC 7252, Section 3).
	coapCON    = 0x44
	coapACK    = 0x64
	coapHeader = 8

	coapEmptyACK = 0x60

	// How many requests a client sends from one address within a turn. go-coap scans
	// a peer's old replies at each request, so short visits show it at its best.
	shortVisit = 100
	longVisit  = 50_000 // before a message ID comes round again
)

// fetchLeaf builds request and reply without the gateway's codec.
func fetchLeaf(sid schema.SID) func(entry) call {
	return func(e entry) call {
		// Numbers and strings always encode.
		identifier, _ := cbor.Marshal(append([]any{sid}, e.keys...))
		instance, _ := cbor.Marshal(map[schema.SID]any{sid: e.value})
		head := []byte{coapCON, byte(codes.FETCH), 0, 0, 0, 0, 0, 0, 0xB1, 'c', 0x11, identifiersFormat, 0xFF}
		return call{request: append(head, identifier...), want: instance}
	}
}

type coapClient struct {
	server   netip.AddrPort
	peers    *atomic.Uint32 // gives each visit a loopback address of its own
	visit    uint32
	conn     *net.UDPConn
	deadline time.Time
	count    uint32
	request  []byte
	reply    [2048]byte
}

func coapClients(visit uint32) func(*server) client {
	peers := new(atomic.Uint32)
	return func(p *server) client {
		return &coapClient{server: netip.MustParseAddrPort(p.coap), peers: peers, visit: visit}
	}
}

func (c *coapClient) open(deadline time.Time) (err error) {
	n := c.peers.Add(1)
	local := &net.UDPAddr{IP: net.IPv4(127, 1+byte(n>>14)%250, byte(n>>7)&127, 1+byte(n)&127)}
	if c.conn, err = net.DialUDP("udp", local, net.UDPAddrFromAddrPort(c.server)); err != nil {
		return err
	}
	c.deadline = deadline
	return c.conn.SetDeadline(deadline)
}

func (c *coapClient) close() { c.conn.Close() }

func (c *coapClient) do(next call) error {
	if c.count++; c.count%c.visit == 0 {
		c.close()
		if err := c.open(c.deadline); err != nil {
			return err
		}
	}
	c.request = append(c.request[:0], next.request...)
	binary.BigEndian.PutUint16(c.request[2:], uint16(c.count))
	binary.BigEndian.PutUint32(c.request[4:], c.count)
	if _, err := c.conn.Write(c.request); err != nil {
		return err
	}
	reply, err := c.receive()
	if err != nil {
		return err
	}
	rest, found := bytes.CutSuffix(reply, next.want)
	if !found || len(rest) <= coapHeader || rest[1] != byte(codes.Content) ||
		!bytes.Equal(rest[4:coapHeader], c.request[4:coapHeader]) || rest[len(rest)-1] != 0xFF {
		return fmt.Errorf("%x got %x, want 2.05 with %x", c.request, reply, next.want)
	}
	return nil
}

// receive returns a response, be it piggybacked or separate (RFC 7252, Section 5.2).
func (c *coapClient) receive() ([]byte, error) {
	for {
		n, err := c.conn.Read(c.reply[:])
		switch reply := c.reply[:n]; {
		case err != nil:
			return nil, err
		case n == 4 && reply[0] == coapEmptyACK:
		case n > 4 && reply[0] == coapCON:
			_, err := c.conn.Write([]byte{coapEmptyACK, 0, reply[2], reply[3]})
			return reply, err
		case n > 4 && reply[0] == coapACK && bytes.Equal(reply[2:4], c.request[2:4]):
			return reply, nil
		default:
			return nil, fmt.Errorf("%x got %x, which is no response to it", c.request, reply)
		}
	}
}
