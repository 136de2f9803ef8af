package main

import (
	"bytes"
	"fmt"
	"net"
	"strconv"
	"time"
)

const (
	jsonType    = "application/yang-data+json"
	httpHeaders = " HTTP/1.1\r\nHost: localhost\r\nUser-Agent: bench\r\nAccept: " + jsonType + "\r\n"
)

func getEntry(e entry) call {
	return call{
		request: []byte("GET /restconf/data" + e.path + httpHeaders + "\r\n"),
		want:    fmt.Appendf(nil, `{%q:[%s]}`, e.member, e.json),
	}
}

func putLeaf(e entry) call {
	return call{request: fmt.Appendf(nil, "PUT /restconf/data%s%s%sContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s",
		e.path, e.leafPath, httpHeaders, jsonType, len(e.leafEdit), e.leafEdit)}
}

// httpClient speaks just enough HTTP/1.1 to cost far less than the server.
type httpClient struct {
	address string
	conn    net.Conn
	edits   int
	request []byte
	reply   [4096]byte
}

func newHTTPClient(p *server) client { return &httpClient{address: p.http} }

func (c *httpClient) open(deadline time.Time) (err error) {
	if c.conn, err = net.Dial("tcp", c.address); err != nil {
		return err
	}
	return c.conn.SetDeadline(deadline)
}

func (c *httpClient) close() { c.conn.Close() }

func (c *httpClient) do(next call) error {
	c.request = append(c.request[:0], next.request...)
	status := "HTTP/1.1 200 "
	if next.want == nil {
		// No other client edits this leaf, so a new number is a change.
		c.edits++
		at := bytes.IndexByte(c.request, placeholder[0])
		strconv.AppendInt(c.request[:at], int64(1_000_000+c.edits%9_000_000), 10)
		status = "HTTP/1.1 204 "
	}
	if _, err := c.conn.Write(c.request); err != nil {
		return err
	}
	for have := 0; ; {
		n, err := c.conn.Read(c.reply[have:])
		have += n
		head, body, complete := bytes.Cut(c.reply[:have], []byte("\r\n\r\n"))
		switch {
		case err != nil:
			return fmt.Errorf("%q got %q, then: %w", c.request, c.reply[:have], err)
		case have == len(c.reply) || complete && (!bytes.HasPrefix(head, []byte(status)) || !bytes.HasPrefix(next.want, body)):
			return fmt.Errorf("%q got %q, want %s%q", c.request, c.reply[:have], status, next.want)
		case complete && len(body) == len(next.want):
			return nil
		}
	}
}
