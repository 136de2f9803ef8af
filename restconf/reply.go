package restconf

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

const (
	// A reply of up to smallReply bytes has a Content-Length; a larger one streams.
	smallReply = 32 << 10
	// Compressing what fits in one packet saves nothing.
	minCompressed = 1400
)

// errHeadSent stops the encoding of a body that HEAD would throw away.
var errHeadSent = errors.New("HEAD has its answer")

// sendNode replies with node in the negotiated type. After an error nothing has been sent.
func (x *exchange) sendNode(status int, node tree.Node) error {
	out := x.openReply(status, x.media.String())
	return out.close(codec.Encoder{Format: x.media.format(), Wrap: true}.Write(out, node))
}

func (x *exchange) sendBytes(contentType string, body []byte) error {
	out := x.openReply(http.StatusOK, contentType)
	var err error
	for len(body) > 0 && err == nil {
		n := min(len(body), smallReply)
		_, err = out.Write(body[:n])
		body = body[n:]
	}
	return out.close(err)
}

// replyWriter holds a reply back until it is complete or no longer small.
type replyWriter struct {
	x           *exchange
	status      int
	contentType string

	held       *bytes.Buffer
	sink       io.Writer    // nil until the header has been sent
	compressor *gzip.Writer // may be nil
}

func (x *exchange) openReply(status int, contentType string) *replyWriter {
	x.out = replyWriter{x: x, status: status, contentType: contentType, held: x.borrowBuffer()}
	return &x.out
}

func (out *replyWriter) Write(p []byte) (int, error) {
	if out.sink == nil && out.held.Len()+len(p) <= smallReply {
		return out.held.Write(p)
	}
	if out.sink == nil {
		if err := out.startStreaming(); err != nil {
			return 0, err
		}
	}
	return out.sink.Write(p)
}

func (out *replyWriter) startStreaming() error {
	x := out.x
	if out.sink = x.w; x.gzip {
		out.compressInto(x.w)
		out.sink = out.compressor
	}
	x.setHeader("Content-Type", out.contentType)
	if x.w.WriteHeader(out.status); x.r.Method == http.MethodHead {
		return errHeadSent
	}
	_, err := out.sink.Write(out.held.Bytes())
	return err
}

func (out *replyWriter) compressInto(w io.Writer) {
	out.x.setHeader("Content-Encoding", "gzip")
	if out.compressor, _ = out.x.compressors.Get().(*gzip.Writer); out.compressor == nil {
		out.compressor, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	}
	out.compressor.Reset(w)
}

// close ends a reply whose writing ended with err, and returns err if the client
// can still be told.
func (out *replyWriter) close(err error) error {
	defer out.release()
	switch {
	case out.sink == nil && err == nil:
		out.sendHeld()
	case out.sink == nil:
		return err
	case err == nil && out.compressor != nil:
		_ = out.compressor.Close() // fails only if the client is gone
	case err != nil && !errors.Is(err, errHeadSent):
		// Make any further write fail, so that half a reply cannot pass for a whole one.
		_ = http.NewResponseController(out.x.w).SetWriteDeadline(time.Unix(1, 0))
	}
	return nil
}

func (out *replyWriter) sendHeld() {
	x, body := out.x, out.held
	if x.gzip && body.Len() >= minCompressed {
		body = x.borrowBuffer()
		defer x.returnBuffer(body)
		out.compressInto(body)
		_, _ = out.compressor.Write(out.held.Bytes()) // a Buffer does not fail
		_ = out.compressor.Close()
	}
	x.setHeader("Content-Type", out.contentType)
	x.setHeader("Content-Length", strconv.Itoa(body.Len()))
	if x.w.WriteHeader(out.status); x.r.Method != http.MethodHead {
		_, _ = x.w.Write(body.Bytes()) // fails only if the client is gone
	}
}

func (out *replyWriter) release() {
	out.x.returnBuffer(out.held)
	if out.compressor != nil {
		out.x.compressors.Put(out.compressor)
	}
}
