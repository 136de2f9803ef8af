package coap

import (
	"cmp"
	"strings"

	"github.com/fxamacker/cbor/v2"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// ResponseError is a server's error response. By its code it is also one of the
// causes in package datastore, such as [datastore.ErrNotFound], for [errors.Is].
type ResponseError struct {
	Code    string // such as "4.12"
	Message string // the server's words, without control characters
	kind    error
}

func (e *ResponseError) Error() string { return e.Message + " (" + e.Code + ")" }
func (e *ResponseError) Unwrap() error { return e.kind }

// meaningOf undoes [responseCode]. The tag is empty where the error container says more.
func meaningOf(code codes.Code) (tag tree.Tag, kind error) {
	switch code {
	case codes.BadRequest, codes.PreconditionFailed:
		return "", nil
	case codes.Unauthorized, codes.Forbidden:
		return tree.AccessDenied, nil
	case codes.NotFound:
		return tree.InvalidValue, datastore.ErrNotFound
	case codes.MethodNotAllowed:
		return tree.InvalidValue, datastore.ErrReadOnly
	case codes.Conflict:
		return tree.InUse, nil
	case codes.RequestEntityTooLarge:
		return tree.TooBig, nil
	case codes.NotImplemented:
		return tree.OperationNotSupported, nil
	case codes.ServiceUnavailable:
		return tree.ResourceDenied, datastore.ErrUnavailable
	case codes.GatewayTimeout:
		return tree.OperationFailed, datastore.ErrTimeout
	}
	return tree.OperationFailed, datastore.ErrUpstream
}

func (c *Client) responseError(res coapnet.Response) *tree.Error {
	e, message := c.errorContainer(res)
	if before, appTag, found := strings.Cut(message, protodoc.AppTagNote); found {
		message, e.AppTag = before, protodoc.ShortLine(appTag)
	}
	tag, kind := meaningOf(res.Code)
	switch {
	case res.Code == codes.Conflict && e.AppTag == tree.Duplicate:
		tag, e.AppTag = tree.DataExists, ""
	case e.AppTag == string(tree.MalformedMessage):
		tag, e.AppTag = tree.MalformedMessage, ""
	case res.Code == codes.BadRequest && e.AppTag == tree.Duplicate:
		tag = tree.InvalidValue
	case res.Code == codes.BadRequest && e.Tag == "":
		tag = tree.InvalidValue
	case res.Code == codes.BadRequest && e.Tag == tree.OperationFailed && e.AppTag == "":
		kind = datastore.ErrUpstream // it would else read as the caller's own failure
	}
	e.Tag = cmp.Or(tag, e.Tag, tree.OperationFailed)
	e.Err = &ResponseError{Code: codeName(res.Code), Message: cmp.Or(protodoc.ShortLine(message), e.AppTag, res.Code.String()), kind: kind}
	return e
}

// errorContainer reads what it can: the codec would refuse all of an error that
// names one node or identity outside the client's model.
func (c *Client) errorContainer(res coapnet.Response) (e *tree.Error, message string) {
	e = &tree.Error{}
	var document map[uint64]struct {
		AppTag  schema.SID      `cbor:"1,keyasint"`
		Node    cbor.RawMessage `cbor:"2,keyasint"`
		Message string          `cbor:"3,keyasint"`
		Tag     schema.SID      `cbor:"4,keyasint"`
	}
	const containerSID = 1024
	_ = cbor.Unmarshal(res.Payload, &document) // a member of the wrong type leaves the others usable
	content, found := document[containerSID]
	if !found && res.Format.ID == 0 {
		return e, string(res.Payload) // a diagnostic payload (RFC 7252, Section 5.5.2)
	}
	if tag := c.model.IdentityBySID(content.Tag); tag != nil {
		if e.Tag = tree.OperationFailed; tag.Module.Name == errorModule && tag.Name != "error" {
			e.Tag = tree.Tag(tag.Name)
		}
	}
	if appTag := c.model.IdentityBySID(content.AppTag); appTag != nil {
		e.AppTag = strings.TrimPrefix(appTag.QName, errorModule+":")
	}
	e.Path = c.errorPath(content.Node)
	return e, content.Message
}

// errorPath returns nil for a node that is not in the model. An identifier may name
// a whole list, and only a value may lead into an operation's input.
func (c *Client) errorPath(item []byte) schema.Path {
	if ids, err := c.decoder.Identifiers(item); err == nil && len(ids) == 1 && ids[0].Path != nil {
		return ids[0].Path
	}
	const containerWithNode = "\xa1\x19\x04\x00\xa1\x02" // {1024: {2: ...}}
	container := c.model.Structure(errorModule, "error")
	node, _ := c.decoder.Node(append([]byte(containerWithNode), item...), schema.Path{{Node: container}})
	return node.Child(container.Child("error-data-node")).Value().Path()
}
