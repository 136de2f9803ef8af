package coapnet

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// maxRestarts bounds how often a read starts again because it changed midway.
const maxRestarts = 3

var errChanged = fmt.Errorf("%w: the response changed or expired between its blocks", ErrGarbled)

// operation is one request with all of its blocks.
type operation struct {
	session *session
	request packet
	szx     uint8
	maxBody int
}

func (c *Client) newOperation(s *session, req *Request, shared bool) *operation {
	op := &operation{session: s, szx: c.szx, maxBody: c.options.MaxBody, request: packet{
		code: req.Method, host: c.hostName, path: req.Path, query: req.Query, format: req.Format, accept: req.Accept,
		etags: req.ETags, ifMatch: req.IfMatch, ifNoneMatch: req.IfNoneMatch, payload: req.Payload,
	}}
	if c.options.BlockSize != 0 {
		op.request.block2 = blockAt(0, c.szx, false)
	}
	// A lone request saves the bytes: having no tag sets it apart too (RFC 9175, Section 3.4).
	if shared || len(req.Payload) > blockSize(c.szx) {
		op.request.tag = s.newTag()
	}
	return op
}

func (op *operation) do(ctx context.Context) (packet, error) {
	for restarts := 0; ; restarts++ {
		res, err := op.send(ctx, op.request)
		if err == nil {
			res, err = op.fetchRest(ctx, res)
		}
		if !errors.Is(err, errChanged) || !isSafe(op.request.code) || restarts == maxRestarts {
			return res, err
		}
	}
}

// send sends req, in blocks if need be, and returns the first block of the response.
func (op *operation) send(ctx context.Context, req packet) (packet, error) {
	for {
		var res packet
		var err error
		if len(req.payload) <= blockSize(op.szx) {
			res, err = op.session.exchange(ctx, req)
		} else {
			res, err = op.sendBlocks(ctx, req)
		}
		// A 4.13 may ask for smaller blocks (RFC 7959, Section 2.9.3).
		if err != nil || res.code != codes.RequestEntityTooLarge || !res.block1.present || res.block1.szx >= op.szx {
			return res, err
		}
		op.szx = res.block1.szx
	}
}

func (op *operation) sendBlocks(ctx context.Context, whole packet) (packet, error) {
	body := whole.payload
	for offset := 0; ; {
		if len(body) > maxBlockNum*blockSize(op.szx) {
			return packet{}, fmt.Errorf("%w: %d bytes do not fit in blocks of %d", ErrTooLarge, len(body), blockSize(op.szx))
		}
		end := min(offset+blockSize(op.szx), len(body))
		req := whole
		req.payload, req.block1 = body[offset:end], blockAt(offset, op.szx, end < len(body))
		if offset == 0 {
			req.size1 = numberOf(len(body))
		}
		if req.block1.more {
			req.token, req.observe, req.block2 = token{}, number{}, block{}
		}
		res, err := op.session.exchange(ctx, req)
		switch {
		case err != nil || !isSuccess(res.code):
			return res, err
		case !req.block1.more && res.code == codes.Continue:
			return packet{}, fmt.Errorf("%w: the server wants more after the last block", ErrGarbled)
		case !req.block1.more:
			return res, nil
		case !res.block1.present:
			return packet{}, fmt.Errorf("%w: the server took block %d for the whole body", ErrGarbled, req.block1.num)
		}
		offset, op.szx = end, min(op.szx, res.block1.szx)
	}
}

// fetchRest returns the response that starts with first.
func (op *operation) fetchRest(ctx context.Context, first packet) (packet, error) {
	req := op.request
	req.etags = nil
	// A server without snapshots needs a FETCH's payload to answer it again.
	if req.code != codes.FETCH || len(req.payload) > blockSize(op.szx) {
		req.payload, req.format = nil, Format{}
	}
	var body []byte
	for res := first; ; {
		b := res.block2
		switch {
		case len(body)+len(res.payload) > op.maxBody || b.more && uint64(res.size2.value) > uint64(op.maxBody):
			return packet{}, fmt.Errorf("%w: the response has more than %d bytes", ErrTooLarge, op.maxBody)
		case !b.present && body == nil:
			return first, nil
		case !b.present || b.offset() != len(body) || !b.holds(len(res.payload)):
			return packet{}, fmt.Errorf("%w: block %d, of %d bytes, does not continue from byte %d", ErrGarbled, b.num, len(res.payload), len(body))
		}
		if body = append(body, res.payload...); !b.more {
			first.payload = body
			return first, nil
		}
		if req.block2 = blockAt(len(body), min(b.szx, op.szx), false); req.block2.num >= maxBlockNum {
			return packet{}, fmt.Errorf("%w: the response has more blocks than can be numbered", ErrTooLarge)
		}
		var err error
		if res, err = op.session.exchange(ctx, req); err != nil {
			return packet{}, err
		}
		if err := continues(&first, &res); err != nil {
			return packet{}, err
		}
	}
}

// continues checks that next is a block of the same representation as first.
func continues(first, next *packet) error {
	switch {
	case next.code != first.code && !isSuccess(next.code) && next.code != codes.RequestEntityIncomplete:
		return fmt.Errorf("%w: a later block was answered with %v %.200q", ErrRefused, next.code, next.payload)
	case next.code != first.code, !bytes.Equal(next.etag(), first.etag()):
		return errChanged
	}
	return nil
}
