package restconf

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

func (h *Handler) borrowBuffer() *bytes.Buffer {
	if buffer, ok := h.buffers.Get().(*bytes.Buffer); ok {
		return buffer
	}
	return new(bytes.Buffer)
}

func (h *Handler) returnBuffer(buffer *bytes.Buffer) {
	if buffer.Cap() <= 4*smallReply {
		buffer.Reset()
		h.buffers.Put(buffer)
	}
}

func (x *exchange) contentType() mediaRange {
	text := first(x.r.Header, "Content-Type")
	if text == yangData+"json" {
		return mediaRange{name: text}
	}
	return parseMediaRange(text)
}

func (x *exchange) isYANGPatch() bool {
	return x.r.Method == http.MethodPatch && strings.HasPrefix(x.contentType().name, yangPatch)
}

// decodeBody calls decode with the request's body, which it must not keep.
func (x *exchange) decodeBody(decode func(codec.Decoder, []byte) error) error {
	found, err := x.decodeOptionalBody(decode)
	if err == nil && !found {
		return refuse(http.StatusBadRequest, "%s needs a body", x.r.Method) // RFC 8040, Section 4.5
	}
	return err
}

func (x *exchange) decodeOptionalBody(decode func(codec.Decoder, []byte) error) (found bool, err error) {
	if x.r.ContentLength == 0 {
		return false, nil
	}
	contentType := x.contentType()
	media, known := contentType.media()
	known = known && (x.r.Method == http.MethodPatch || !strings.HasPrefix(contentType.name, yangPatch))
	if !known {
		// A chunked body may turn out to be none.
		if _, err := io.ReadFull(x.r.Body, make([]byte, 1)); errors.Is(err, io.EOF) {
			return false, nil
		}
		return true, x.unsupportedType()
	}
	buffer := x.borrowBuffer()
	defer x.returnBuffer(buffer)
	if err := x.readBody(buffer); err != nil || buffer.Len() == 0 {
		return false, err
	}
	return true, decode(x.decoder(media.format()), buffer.Bytes())
}

func (x *exchange) unsupportedType() error {
	supported := dataTypes
	if x.r.Method == http.MethodPatch {
		supported = acceptPatch
		x.setHeader("Accept-Patch", acceptPatch)
	}
	return refuse(http.StatusUnsupportedMediaType, "the Content-Type %.100q is not one of %s", first(x.r.Header, "Content-Type"), supported)
}

// readBody lets the buffer grow with the bytes that arrive, not with Content-Length.
func (x *exchange) readBody(buffer *bytes.Buffer) error {
	limit := x.options.MaxBody
	if x.r.ContentLength > limit {
		return x.bodyError(&http.MaxBytesError{Limit: limit})
	}
	body, mayBeLarge := x.r.Body, x.r.ContentLength < 0 || x.r.ContentLength > smallBody
	if x.r.ContentLength < 0 {
		body = http.MaxBytesReader(x.w, body, limit)
	}
	switch coding := strings.Join(x.r.Header["Content-Encoding"], ", "); strings.ToLower(coding) {
	case "", "identity":
	case "gzip", "x-gzip":
		unzipped, err := gzip.NewReader(body)
		if err != nil {
			return x.bodyError(err)
		}
		body, mayBeLarge = http.MaxBytesReader(x.w, unzipped, limit), true
	default:
		x.setHeader("Accept-Encoding", "gzip") // RFC 9110, Section 12.5.3
		return refuse(http.StatusUnsupportedMediaType, "the Content-Encoding %.40q is not gzip", coding)
	}
	if mayBeLarge {
		body = &budgetedBody{ReadCloser: body, x: x}
	}
	if _, err := buffer.ReadFrom(body); err != nil {
		return x.bodyError(err)
	}
	return nil
}

func (x *exchange) bodyError(err error) error {
	if tooBig, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return refuse(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d bytes", tooBig.Limit)
	}
	if errors.Is(err, errOverBudget) {
		return refuse(http.StatusServiceUnavailable, "%v", err)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return refuse(http.StatusRequestTimeout, "the body did not arrive in time")
	}
	return refuseAs(http.StatusBadRequest, tree.MalformedMessage, "the body cannot be read: %v", err)
}
