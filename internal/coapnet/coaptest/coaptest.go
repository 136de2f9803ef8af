// Package coaptest helps to test CoAP code on loopback: a server that stops with
// the test, short timers, and a relay that behaves like a bad radio link.
package coaptest

import (
	"context"
	"errors"
	"net"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/coapnet"
)

// Timing returns timers for both ends of a [Relay]: quick retransmission, and
// enough of it that neither loss nor a busy machine makes an exchange fail.
func Timing() coapnet.Timing {
	return coapnet.Timing{AckTimeout: 2 * time.Millisecond, MaxRetransmit: 400, Separate: 100 * time.Millisecond}
}

// Serve serves handler over UDP until the test ends, and returns its host and port.
func Serve(tb testing.TB, handler coapnet.Handler, options coapnet.Options) (*coapnet.Server, string) {
	tb.Helper()
	socket := listen(tb)
	server := coapnet.NewServer(handler, options)
	served := make(chan error, 1)
	go func() { served <- server.ServeUDP(socket) }()
	tb.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
		defer cancel()
		if err := server.Shutdown(ctx); err != nil {
			tb.Errorf("Shutdown: %v", err)
		}
		if err := <-served; !errors.Is(err, coapnet.ErrServerClosed) {
			tb.Errorf("ServeUDP: %v", err)
		}
	})
	return server, socket.LocalAddr().String()
}

func listen(tb testing.TB) *net.UDPConn {
	tb.Helper()
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	return socket
}
