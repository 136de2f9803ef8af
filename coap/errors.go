package coap

import (
	"context"
	"errors"
	"fmt"

	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const errorModule = "ietf-coreconf"

// refusal is an error that CoAP itself has a code for.
type refusal struct {
	code codes.Code
	text string
}

func (r *refusal) Error() string { return r.text }

func refuse(code codes.Code, format string, args ...any) error {
	return refuseAt(code, nil, format, args...)
}

func refuseAt(code codes.Code, path schema.Path, format string, args ...any) error {
	return &tree.Error{Tag: tree.OperationFailed, Path: path, Err: &refusal{code, fmt.Sprintf(format, args...)}}
}

// responseCode follows the draft's Section 6, where bad data of every kind is 4.00.
func responseCode(e *tree.Error) codes.Code {
	if r, ok := errors.AsType[*refusal](e); ok {
		return r.code
	}
	if _, ok := errors.AsType[*codec.UnwritableError](e); ok {
		return codes.NotAcceptable
	}
	switch {
	case errors.Is(e, datastore.ErrNotFound):
		return codes.NotFound
	case errors.Is(e, datastore.ErrReadOnly):
		return codes.MethodNotAllowed
	case errors.Is(e, datastore.ErrTimeout):
		return codes.GatewayTimeout
	case errors.Is(e, datastore.ErrUpstream):
		return codes.BadGateway
	case errors.Is(e, datastore.ErrUnavailable), errors.Is(e, context.Canceled), e.Tag == tree.ResourceDenied:
		return codes.ServiceUnavailable
	case e.Tag == tree.AccessDenied:
		return codes.Unauthorized
	case e.Tag == tree.DataExists, e.Tag == tree.InUse, e.Tag == tree.LockDenied:
		return codes.Conflict
	case e.Tag == tree.TooBig:
		return codes.RequestEntityTooLarge
	case e.Tag == tree.OperationNotSupported:
		return codes.NotImplemented
	case e.Tag == tree.OperationFailed && e.AppTag == "", e.Tag == tree.RollbackFailed, e.Tag == tree.PartialOperation:
		return codes.InternalServerError
	}
	return codes.BadRequest
}

// errorResponse answers with the first refusal in err, in the format that the
// client reads or, failing that, writes.
func (h *handler) errorResponse(req *coapnet.Request, err error) coapnet.Response {
	fault := *tree.AsErrors(err)[0]
	res := coapnet.Response{Code: responseCode(&fault), Format: coapnet.FormatOf(cborSIDFormat)}
	switch {
	case res.Code == codes.InternalServerError:
		h.log.Error("CoAP request failed", zap.String("method", methodName(req.Method)), zap.Error(err))
	case errors.Is(err, datastore.ErrNotFound):
		fault.Tag = tree.DataMissing
	}
	for _, candidate := range []coapnet.Format{req.Format, req.Accept} {
		if _, ok := documentFormat(candidate); ok {
			res.Format = candidate
		}
	}
	format, _ := documentFormat(res.Format)
	if res.Payload, err = (codec.Encoder{Format: format}).Append(nil, protodoc.CORECONFError(h.model, format, &fault)); err != nil {
		// The user's own ietf-coreconf may lack SIDs; a diagnostic payload never fails.
		res.Format, res.Payload = coapnet.Format{}, []byte(protodoc.ShortLine(fault.Error()))
	}
	return res
}
