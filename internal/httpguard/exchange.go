package httpguard

import (
	"cmp"
	"io"
	"net/http"
	"time"
)

// stride is how many bytes a client must send or take within each timeout.
const stride = 64 << 10

// Exchange is a response writer that drops a client that stalls. A limit on the
// whole request would also end large transfers and streams that are doing well.
type Exchange struct {
	http.ResponseWriter
	// Permit, if set, is asked after each read and before each write, which fail with its error.
	Permit func() error

	timeout time.Duration
	body    body
	credit  int // bytes that may be written under the current deadline
	status  int
	began   time.Time
	flushed time.Time // the first time
}

// NewExchange wraps w, and replaces the body of r, which must be the caller's own copy.
func NewExchange(w http.ResponseWriter, r *http.Request, timeout time.Duration) *Exchange {
	e := &Exchange{ResponseWriter: w, timeout: timeout, began: time.Now()}
	if r.ContentLength != 0 {
		e.body = body{ReadCloser: r.Body, exchange: e}
		e.body.renew() // for the server too, which drains what the handler leaves
		r.Body = &e.body
	}
	return e
}

// Outcome returns the status, and the time until now or until a stream began.
func (e *Exchange) Outcome() (status int, took time.Duration) {
	return cmp.Or(e.status, http.StatusOK), cmp.Or(e.flushed, e.now()).Sub(e.began)
}

// now reads one clock, where [time.Now] reads two.
func (e *Exchange) now() time.Time { return e.began.Add(time.Since(e.began)) }

// Unwrap serves [http.ResponseController].
func (e *Exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

// control's deadlines fail only on a connection that is gone, as the next read or write will say.
func (e *Exchange) control() *http.ResponseController {
	return http.NewResponseController(e.ResponseWriter)
}

func (e *Exchange) arm() {
	if e.credit <= 0 {
		_ = e.control().SetWriteDeadline(e.now().Add(e.timeout))
		e.credit = stride
	}
}

// WriteHeader implements [http.ResponseWriter].
func (e *Exchange) WriteHeader(status int) {
	if e.status < http.StatusOK {
		e.status = status
	}
	e.arm()
	e.ResponseWriter.WriteHeader(status)
}

func (e *Exchange) Write(p []byte) (written int, err error) {
	if e.Permit != nil {
		err = e.Permit()
	}
	for err == nil && written < len(p) {
		e.arm()
		var n int
		n, err = e.ResponseWriter.Write(p[written:min(written+stride, len(p))])
		written, e.credit = written+n, e.credit-n
	}
	return written, err
}

// FlushError sends what is buffered. A stream may then be silent for any time.
func (e *Exchange) FlushError() error {
	e.arm()
	if err := e.control().Flush(); err != nil {
		return err
	}
	e.credit, e.flushed = 0, cmp.Or(e.flushed, time.Now())
	_ = e.control().SetWriteDeadline(time.Time{})
	return nil
}

// Flush implements [http.Flusher].
func (e *Exchange) Flush() { _ = e.FlushError() }

type body struct {
	io.ReadCloser
	exchange *Exchange
	credit   int
	ended    bool
}

func (b *body) renew() {
	_ = b.exchange.control().SetReadDeadline(b.exchange.now().Add(b.exchange.timeout))
}

func (b *body) Read(p []byte) (int, error) {
	// After the end, a deadline would cancel the request's context in mid-work.
	if b.credit <= 0 && !b.ended {
		b.renew()
		b.credit = stride
	}
	n, err := b.ReadCloser.Read(p)
	b.credit, b.ended = b.credit-n, err != nil
	if permit := b.exchange.Permit; permit != nil {
		if refusal := permit(); refusal != nil {
			return 0, refusal
		}
	}
	return n, err
}
