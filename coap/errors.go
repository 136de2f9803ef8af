package coap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	errorModule           = "ietf-coreconf"
	missingInputParameter = "missing-input-parameter"
	// appTagNote ends a message with a module's own error-app-tag, which is a
	// string where the error container wants an identity.
	appTagNote = "; error-app-tag: "
	// maxMessage keeps an error within one block.
	maxMessage = 700
)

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

// errorTags returns the names of the identities that stand for e. The second may be empty.
func errorTags(e *tree.Error) (tag, appTag string) {
	if bad, ok := errors.AsType[*schema.ValueError](e); ok && e.Tag == tree.InvalidValue {
		return string(e.Tag), [...]string{
			schema.RuleDatatype: "invalid-datatype", schema.RuleRange: "not-in-range",
			schema.RuleLength: "invalid-length", schema.RulePattern: "pattern-test-failed",
		}[bad.Rule]
	}
	switch {
	case errors.Is(e, datastore.ErrNotFound):
		return string(tree.DataMissing), ""
	case e.Tag == tree.MalformedMessage:
		return string(tree.OperationFailed), string(tree.MalformedMessage)
	case e.Tag == tree.DataExists, e.AppTag == tree.Duplicate:
		return string(tree.OperationFailed), tree.Duplicate
	case len(e.Path) == 0:
	case e.Tag == tree.InvalidValue && e.AppTag == "" && e.Position != "" && e.Path.Last().Node.Type != nil:
		return string(e.Tag), "invalid-datatype" // the codec met an item of another kind
	case e.Tag == tree.OperationFailed && len(e.Path.Last().Node.Must) > 0 && e.AppTag != "":
		return string(e.Tag), tree.MustViolation
	}
	switch e.Tag {
	case tree.InvalidValue, tree.MissingElement, tree.UnknownElement, tree.BadElement, tree.DataMissing:
		return string(e.Tag), e.AppTag
	case tree.UnknownNamespace, tree.UnknownAttribute:
		return string(tree.UnknownElement), e.AppTag
	case tree.BadAttribute, tree.MissingAttribute:
		return string(tree.InvalidValue), e.AppTag
	}
	if responseCode(e) == codes.InternalServerError && len(e.Path) == 0 {
		return "error", ""
	}
	return string(tree.OperationFailed), e.AppTag
}

// errorResponse answers with the first refusal in err, in the format that the
// client reads or, failing that, writes.
func (h *handler) errorResponse(req *coapnet.Request, err error) coapnet.Response {
	all := tree.AsErrors(err)
	res := coapnet.Response{Code: responseCode(all[0]), Format: coapnet.FormatOf(cborSIDFormat)}
	if res.Code == codes.InternalServerError {
		h.log.Error("CoAP request failed", zap.String("method", methodName(req.Method)), zap.Error(err))
	}
	for _, candidate := range []coapnet.Format{req.Format, req.Accept} {
		if _, ok := documentFormat(candidate); ok {
			res.Format = candidate
		}
	}
	format, _ := documentFormat(res.Format)
	if res.Payload, err = (errorWriter{h.model.Structure(errorModule, "error"), codec.Encoder{Format: format}}).write(all); err != nil {
		// The user's own ietf-coreconf may lack SIDs; a diagnostic payload never fails.
		res.Format, res.Payload = coapnet.Format{}, []byte(printable(all[0].Error()))
	}
	return res
}

// errorWriter fills the error container. What its leaves cannot hold, such as a
// node without a SID, moves into the message.
type errorWriter struct {
	container *schema.Node
	encoder   codec.Encoder
}

func (w errorWriter) write(all tree.Errors) ([]byte, error) {
	e := all[0]
	tag, usualAppTag := errorTags(e)
	message := e.Err.Error()
	if e.Position != "" {
		message = e.Position + ": " + message
	}
	place := w.place(e.Path)
	if !place.Exists() && len(e.Path) > 0 {
		message = e.Path.String() + ": " + message
	}
	if message = printable(message); len(all) > 1 {
		message += fmt.Sprintf(" (the first of %d errors)", len(all))
	}
	appTag := w.leaf("error-app-tag", cmp.Or(e.AppTag, usualAppTag))
	if !appTag.Exists() && e.AppTag != "" {
		appTag, message = w.leaf("error-app-tag", usualAppTag), message+appTagNote+printable(e.AppTag)
	}
	tagLeaf := w.leaf("error-tag", tag)
	if !tagLeaf.Exists() {
		return nil, fmt.Errorf("the error-tag %s cannot be written", tag)
	}
	container, err := tree.NewBranch(w.container, tagLeaf, appTag, place, w.leaf("error-message", message))
	if err != nil {
		return nil, err
	}
	return w.encoder.Append(nil, container)
}

// leaf returns the zero Node if the leaf cannot have this value in this format.
func (w errorWriter) leaf(name, text string) tree.Node {
	leaf := w.container.Child(name)
	value, err := leaf.ParseValue(text)
	return w.writable(leaf, value, err)
}

func (w errorWriter) place(path schema.Path) tree.Node {
	leaf := w.container.Child("error-data-node")
	value, err := leaf.Type.FromTarget(path)
	if err == nil && value.Path() == nil {
		return tree.Node{}
	}
	return w.writable(leaf, value, err)
}

func (w errorWriter) writable(leaf *schema.Node, value schema.Value, err error) tree.Node {
	node := tree.NewLeaf(leaf, value)
	if err != nil || w.encoder.Check(node) != nil {
		return tree.Node{}
	}
	return node
}

// printable returns text cut to length and fit for a YANG string, a log or a terminal.
func printable(text string) string {
	if len(text) > maxMessage {
		text = strings.ToValidUTF8(text[:maxMessage], "") + "..."
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}
