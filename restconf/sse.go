package restconf

import (
	"bytes"
	"net/http"
	"time"
)

const eventStreamType = "text/event-stream"

// eventStream writes Server-Sent Events. What is added goes out with the next
// flush or wait, or sooner if there is much of it.
type eventStream struct {
	x       *exchange
	wakeups chan struct{}
	silence *time.Timer // fires when a keep-alive is due
	pending []byte
	broken  bool // the client is gone
}

// newEventStream sends nothing yet, so that an error can still be the reply.
func (x *exchange) newEventStream() (*eventStream, error) {
	if !acceptsEventStream(x.r.Header) {
		return nil, refuse(http.StatusNotAcceptable, "Accept must allow %s", eventStreamType)
	}
	select {
	case <-x.ending:
		return nil, refuse(http.StatusServiceUnavailable, "the server is shutting down")
	default:
		return &eventStream{x: x, wakeups: make(chan struct{}, 1), silence: time.NewTimer(x.options.KeepAlive)}, nil
	}
}

// acceptsEventStream lets a client name the type of the events instead.
func acceptsEventStream(header http.Header) bool {
	isEmpty := true
	for r := range mediaRanges(header["Accept"]) {
		isEmpty = false
		media, known := r.media()
		if r.quality > 0 && (r.name == eventStreamType || r.name == "*/*" || r.name == "text/*" || known && !media.format().IsCBOR()) {
			return true
		}
	}
	return isEmpty
}

// wake ends the current or next wait. Any goroutine may call it, and it never blocks.
func (s *eventStream) wake() {
	select {
	case s.wakeups <- struct{}{}:
	default:
	}
}

// start sends the header, and reports whether events may follow.
func (s *eventStream) start() bool {
	s.x.setHeader("Content-Type", eventStreamType)
	s.x.setHeader("X-Accel-Buffering", "no") // or nginx holds events back
	if s.x.w.WriteHeader(http.StatusOK); s.x.r.Method == http.MethodHead {
		return false
	}
	s.comment("connected") // some proxies hold a header until there is a body
	return s.flush()
}

// event adds one, and reports whether there is any point in more.
func (s *eventStream) event(data []byte) bool {
	// A line break inside would end the field, and a carriage return is one too.
	for more := true; more; {
		line := data
		end := bytes.IndexAny(data, "\r\n")
		if more = end >= 0; more {
			line, data = data[:end], data[end+1:]
		}
		s.pending = append(append(append(s.pending, "data: "...), line...), '\n')
	}
	if s.pending = append(s.pending, '\n'); len(s.pending) >= smallReply {
		return s.flush() && !s.isOver()
	}
	return true
}

// comment adds a line that people see and clients ignore.
func (s *eventStream) comment(line string) {
	s.pending = append(append(append(s.pending, ": "...), line...), "\n\n"...)
}

// flush reports whether the client is still there.
func (s *eventStream) flush() bool {
	if len(s.pending) == 0 || s.broken {
		return !s.broken
	}
	_, err := s.x.w.Write(s.pending)
	s.broken = err != nil || http.NewResponseController(s.x.w).Flush() != nil
	if s.pending = s.pending[:0]; cap(s.pending) > 4<<10 {
		s.pending = nil // most streams are idle most of the time
	}
	s.silence.Reset(s.x.options.KeepAlive)
	return !s.broken
}

func (s *eventStream) isOver() bool {
	select {
	case <-s.x.ending:
		return true
	default:
		return s.x.r.Context().Err() != nil
	}
}

// wait flushes and keeps the stream alive until wake is called or alarm, which may
// be nil, fires. It returns false if the stream is over.
func (s *eventStream) wait(alarm <-chan time.Time) bool {
	for s.flush() && !s.isOver() {
		select {
		case <-s.wakeups:
			return true
		case <-alarm:
			return true
		case <-s.silence.C:
			s.comment("keep-alive")
		case <-s.x.ending:
		case <-s.x.r.Context().Done():
		}
	}
	return false
}
