package coapnet

import (
	"bytes"
	"errors"
	"net"
	"net/netip"
	"time"

	"go.uber.org/zap"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// socketBuffer is asked of the kernel, so that a burst from many peers is not lost.
const socketBuffer = 4 << 20

// route is the way back to where a datagram came from.
type route struct {
	socket *net.UDPConn
	remote netip.AddrPort
	// control names the address that the datagram was sent to. A wildcard socket
	// must answer from it (RFC 7252, Section 5.3.2).
	control string
}

func (r route) write(data []byte) error {
	if r.control == "" {
		_, err := r.socket.WriteToUDPAddrPort(data, r.remote)
		return err
	}
	_, _, err := r.socket.WriteMsgUDPAddrPort(data, []byte(r.control), r.remote)
	return err
}

func unmap(address netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
}

// readDatagrams passes receive a copy of each datagram until socket is closed.
func (s *Server) readDatagrams(socket *net.UDPConn, receive func(from route, data []byte)) error {
	_ = socket.SetReadBuffer(socketBuffer) // the default size works too
	buffer, control := make([]byte, 1<<16), s.askForDestinations(socket)
	from := route{socket: socket}
	var lastControl []byte
	for {
		n, controlSize, _, remote, err := socket.ReadMsgUDPAddrPort(buffer, control)
		if err != nil {
			if s.fatal(err) {
				return err
			}
			continue
		}
		if !bytes.Equal(control[:controlSize], lastControl) {
			lastControl = append(lastControl[:0], control[:controlSize]...)
			from.control = string(replyControl(lastControl))
		}
		from.remote = remote
		receive(from, bytes.Clone(buffer[:n]))
	}
}

// fatal reports whether err ends a listener. Otherwise it waits a moment, for
// such things as file descriptors to come free.
func (s *Server) fatal(err error) bool {
	if errors.Is(err, net.ErrClosed) {
		return true
	}
	s.log.Warn("CoAP listener failed; trying again", zap.Error(err))
	return pause(s.ctx, 50*time.Millisecond) != nil
}

// askForDestinations makes a wildcard socket report where each datagram was sent,
// and returns a buffer for the reports.
func (s *Server) askForDestinations(socket *net.UDPConn) []byte {
	local, ok := socket.LocalAddr().(*net.UDPAddr)
	if !ok || !local.IP.IsUnspecified() {
		return nil
	}
	var err error
	if local.IP.To4() != nil {
		err = ipv4.NewPacketConn(socket).SetControlMessage(ipv4.FlagDst, true)
	} else {
		err = ipv6.NewPacketConn(socket).SetControlMessage(ipv6.FlagDst, true)
	}
	if err != nil {
		s.log.Warn("CoAP replies may leave from another address than was asked; listen on one address", zap.Error(err))
		return nil
	}
	return make([]byte, 128)
}

// replyControl turns the control message of a datagram into that of its reply.
func replyControl(received []byte) []byte {
	var v4 ipv4.ControlMessage
	var v6 ipv6.ControlMessage
	var local net.IP
	if v6.Parse(received) == nil && v6.Dst != nil {
		local = v6.Dst
	} else if v4.Parse(received) == nil {
		local = v4.Dst
	}
	switch {
	case local == nil || local.IsMulticast():
		return nil
	case local.To4() != nil:
		return (&ipv4.ControlMessage{Src: local}).Marshal()
	case local.IsLinkLocalUnicast():
		return (&ipv6.ControlMessage{Src: local, IfIndex: v6.IfIndex}).Marshal()
	}
	return (&ipv6.ControlMessage{Src: local}).Marshal()
}
