package coapnet_test

import (
	"net"
	"syscall"
	"testing"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
)

// The client's socket is connected, so it takes no reply from 127.0.0.1, which
// is the source that the kernel would choose.
func TestWildcardSocketAnswersFromTheAddressAsked(t *testing.T) {
	loopbackOnly := net.ListenConfig{Control: func(_, _ string, c syscall.RawConn) (err error) {
		_ = c.Control(func(fd uintptr) { err = syscall.BindToDevice(int(fd), "lo") })
		return err
	}}
	ca := newAuthority(t)
	for _, network := range []string{"udp4", "udp"} {
		for _, transport := range []coapnet.Transport{coapnet.UDP, coapnet.DTLS} {
			conn, err := loopbackOnly.ListenPacket(t.Context(), network, ":0")
			if err != nil {
				t.Skipf("cannot keep a wildcard socket to loopback: %v", err)
			}
			socket, server := conn.(*net.UDPConn), coapnet.NewServer(newApp(nil), coapnet.Options{})
			if transport == coapnet.UDP {
				go func() { _ = server.ServeUDP(socket) }()
			} else {
				go func() { _ = server.ServeDTLS(socket, ca.credentials()) }()
			}
			t.Cleanup(func() { _ = server.Shutdown(deadline(t)) })
			_, port, _ := net.SplitHostPort(socket.LocalAddr().String())
			for _, host := range []string{"127.0.0.2:", "127.0.0.3:"} {
				do(t, newClient(t, transport, host+port, ca.admit(transport, coapnet.ClientOptions{})), request(codes.GET, "echo", nil), codes.Content)
			}
		}
	}
}
