package coapnet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	tcpcoder "github.com/plgd-dev/go-coap/v3/tcp/coder"
)

// Sizes of messages over TCP. Larger bodies go in blocks.
const (
	baseMessageSize  = 1152     // until the peer's CSM says otherwise (RFC 8323, Section 5.3.1)
	maxRequestFrame  = 16 << 10 // one TLS record; libcoap with GnuTLS fails to send more
	maxResponseFrame = 1 << 20
)

// errProtocol marks a stream that breaks the rules of RFC 8323.
var errProtocol = errors.New("invalid CoAP stream")

// frameReader reads the messages of a TCP or TLS connection, and deals with the
// signals among them (RFC 8323, Section 5).
type frameReader struct {
	conn    net.Conn
	buffer  *bufio.Reader
	limit   int
	timeout time.Duration
	scratch message.Options
	greeted bool

	maxMessage int // the peer's Max-Message-Size
}

func newFrameReader(conn net.Conn, limit int, timeout time.Duration) *frameReader {
	return &frameReader{
		conn: conn, buffer: bufio.NewReaderSize(conn, 2048), limit: limit, timeout: timeout,
		scratch: make(message.Options, 0, maxOptions), maxMessage: baseMessageSize,
	}
}

// greet sends the CSM that must open a connection.
func (r *frameReader) greet() error {
	options := appendNumber(nil, message.TCPMaxMessageSize, numberOf(r.limit))
	options = appendNumber(options, message.TCPBlockWiseTransfer, number{present: true})
	return writeFrame(r.conn, encodeMessage(TCP, message.Message{Code: codes.CSM, Options: options}), r.timeout)
}

// next returns the next message; of a signal, only the code and token. It tells
// a peer that breaks the rules why the connection ends.
func (r *frameReader) next() (packet, error) {
	m, err := r.read()
	if err == nil && !r.greeted && m.Code != codes.CSM {
		err = fmt.Errorf("%w: the first message is not a CSM", errProtocol)
	}
	if err == nil && m.Code>>5 != 7 {
		return packetOf(&m), nil
	}
	if err == nil {
		err = r.obey(&m)
	}
	if errors.Is(err, errProtocol) {
		_ = writeFrame(r.conn, signal(codes.Abort, []byte(err.Error())), r.timeout) // the connection ends anyway
	}
	return packet{code: m.Code, token: tokenOf(m.Token)}, err
}

func (r *frameReader) obey(m *message.Message) error {
	for _, o := range m.Options {
		if o.ID%2 == 1 {
			return fmt.Errorf("%w: critical signal option %d is unknown", errProtocol, o.ID)
		}
		if m.Code == codes.CSM && o.ID == message.TCPMaxMessageSize {
			r.maxMessage = int(min(decodeNumber(o.Value).value, math.MaxInt32))
		}
	}
	switch m.Code {
	case codes.CSM:
		r.greeted = true
	case codes.Ping:
		return writeFrame(r.conn, encodeMessage(TCP, message.Message{Code: codes.Pong, Token: m.Token}), r.timeout)
	case codes.Abort:
		return fmt.Errorf("the peer aborted the connection: %.200q", m.Payload)
	}
	return nil
}

// read waits without limit for a message to start, except for the first.
func (r *frameReader) read() (message.Message, error) {
	m := message.Message{Options: r.scratch}
	if r.greeted {
		if _, err := r.buffer.Peek(1); err != nil {
			return m, err
		}
	}
	if err := r.conn.SetReadDeadline(time.Now().Add(r.timeout)); err != nil {
		return m, err
	}
	size, err := r.peekSize()
	if err != nil {
		return m, err
	}
	// The buffer grows with what arrives, not with what the header claims.
	frame := bytes.NewBuffer(make([]byte, 0, min(size, 4096)+bytes.MinRead))
	if _, err := io.CopyN(frame, r.buffer, int64(size)); err != nil {
		return m, err
	}
	if _, err := tcpcoder.DefaultCoder.Decode(frame.Bytes(), &m); err != nil {
		return m, fmt.Errorf("%w: %w", errProtocol, err)
	}
	return m, r.conn.SetReadDeadline(time.Time{})
}

func (r *frameReader) peekSize() (int, error) {
	for n := 2; ; n++ {
		start, err := r.buffer.Peek(n)
		if err != nil {
			return 0, err
		}
		var header tcpcoder.MessageHeader
		switch _, err := tcpcoder.DefaultCoder.DecodeHeader(start, &header); {
		case errors.Is(err, message.ErrShortRead):
		case err != nil:
			return 0, fmt.Errorf("%w: %w", errProtocol, err)
		case uint64(header.MessageLength) > uint64(r.limit):
			return 0, fmt.Errorf("%w: a message of %d bytes exceeds the Max-Message-Size of %d", errProtocol, header.MessageLength, r.limit)
		default:
			return int(header.MessageLength), nil
		}
	}
}

// writeFrame may be called concurrently: TCP and TLS connections keep each Write whole.
func writeFrame(conn net.Conn, frame []byte, timeout time.Duration) error {
	// A write deadline would be pushed back by every writer that queues behind this one.
	timer := time.AfterFunc(timeout, func() { conn.Close() })
	defer timer.Stop()
	_, err := conn.Write(frame)
	return err
}

func signal(code codes.Code, diagnostic []byte) []byte {
	return encodeMessage(TCP, message.Message{Code: code, Payload: diagnostic})
}
