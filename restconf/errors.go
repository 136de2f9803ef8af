package restconf

import (
	"context"
	"errors"
	"net/http"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/tree"
)

// protocolError is a refusal at the level of HTTP, which knows its status.
type protocolError struct {
	status int
	fault  *tree.Error
}

func (e *protocolError) Error() string { return e.fault.Error() }
func (e *protocolError) Unwrap() error { return e.fault }

func refuse(status int, format string, args ...any) error {
	return refuseAs(status, tagOf(status), format, args...)
}

func refuseAs(status int, tag tree.Tag, format string, args ...any) error {
	return &protocolError{status, tree.Errorf(tag, nil, format, args...)}
}

// tagOf reads the table of RFC 8040, Section 7 backwards.
func tagOf(status int) tree.Tag {
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden:
		return tree.AccessDenied
	case http.StatusMethodNotAllowed, http.StatusNotImplemented:
		return tree.OperationNotSupported
	case http.StatusRequestEntityTooLarge:
		return tree.TooBig
	case http.StatusConflict, http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return tree.ResourceDenied
	case http.StatusPreconditionFailed, http.StatusRequestTimeout:
		return tree.OperationFailed
	}
	if status >= http.StatusInternalServerError {
		return tree.OperationFailed
	}
	return tree.InvalidValue
}

// classify is the one place where errors become statuses.
func classify(err error) (int, protodoc.Failure) {
	if refusal, ok := errors.AsType[*protocolError](err); ok {
		return refusal.status, protodoc.Failure{Faults: tree.Errors{refusal.fault}, Protocol: true}
	}
	if _, ok := errors.AsType[*codec.UnwritableError](err); ok {
		return http.StatusNotAcceptable, protodoc.Failure{Faults: tree.Errors{{Tag: tree.InvalidValue, Err: err}}}
	}
	failure := protodoc.Failure{Faults: tree.AsErrors(err), Info: push.Hints(err)}
	switch {
	case errors.Is(err, datastore.ErrNotFound):
		return http.StatusNotFound, failure
	case errors.Is(err, datastore.ErrReadOnly):
		return http.StatusBadRequest, failure
	case errors.Is(err, datastore.ErrTimeout), errors.Is(err, context.DeadlineExceeded):
		return http.StatusGatewayTimeout, failure
	case errors.Is(err, datastore.ErrUpstream):
		return http.StatusBadGateway, failure
	case errors.Is(err, datastore.ErrUnavailable), errors.Is(err, context.Canceled):
		return http.StatusServiceUnavailable, failure
	}
	return statusOf(failure.Faults[0]), failure
}

// statusOf follows RFC 8040, Section 7 and the list paging draft.
func statusOf(fault *tree.Error) int {
	switch fault.Tag {
	case tree.InvalidValue:
		switch fault.AppTag {
		case cursorNotFound:
			return http.StatusNotFound
		case offsetOutOfRange:
			return http.StatusRequestedRangeNotSatisfiable
		}
		return http.StatusBadRequest
	case tree.MissingAttribute, tree.BadAttribute, tree.UnknownAttribute, tree.MissingElement,
		tree.BadElement, tree.UnknownElement, tree.UnknownNamespace, tree.MalformedMessage:
		return http.StatusBadRequest
	case tree.TooBig:
		return http.StatusRequestEntityTooLarge
	case tree.AccessDenied:
		return http.StatusForbidden
	case tree.InUse, tree.LockDenied, tree.ResourceDenied, tree.DataExists, tree.DataMissing:
		return http.StatusConflict
	case tree.OperationNotSupported:
		return http.StatusNotImplemented
	case tree.OperationFailed:
		if fault.AppTag != "" { // a broken constraint, which a client must not retry
			return http.StatusPreconditionFailed
		}
	}
	return http.StatusInternalServerError
}

// fail replies with err. Nothing may have been sent yet.
func (x *exchange) fail(err error) {
	status, failure := x.prepareFailure(err)
	if status == http.StatusNotFound { // RFC 8040, Section 4.3
		fault := *failure.Faults[0]
		fault.Tag = tree.InvalidValue
		failure.Faults = tree.Errors{&fault}
	}
	var document tree.Node
	if format := x.media.format(); format == codec.CBORSID {
		document = protodoc.CORECONFError(x.model, format, failure.Faults[0])
	} else {
		document = protodoc.Errors(x.model, format, failure)
	}
	if err := x.sendNode(status, document); err != nil {
		x.options.Logger.Error("cannot write an error reply", zap.Error(err))
		x.w.WriteHeader(status)
	}
}

// prepareFailure logs err and sets the headers of its reply.
func (x *exchange) prepareFailure(err error) (int, protodoc.Failure) {
	status, failure := classify(err)
	if x.media == mediaXMLList {
		x.media = mediaXML
	}
	if status != http.StatusPreconditionFailed {
		x.dropRepresentationHeaders()
	}
	switch {
	case status == http.StatusInternalServerError && !failure.Protocol:
		// The path's keys and the message may hold values, which stay out of logs.
		x.options.Logger.Error("request failed", zap.String("method", x.r.Method), zap.String("resource", x.base),
			zap.Stringer("node", failure.Faults[0].Path.Target(x.model)), zap.String("tag", string(failure.Faults[0].Tag)))
	case status == http.StatusServiceUnavailable && len(x.header["Retry-After"]) == 0:
		x.setHeader("Retry-After", "1")
	}
	if stale, ok := errors.AsType[*staleError](err); ok {
		x.setValidators(stale.current)
	}
	return status, failure
}
