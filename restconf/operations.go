package restconf

import (
	"bytes"
	"net/http"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// operations serves the list of RPCs and each of them (RFC 8040, Section 3.3.2).
func (x *exchange) operations() error {
	path, err := apipath.Parse(x.model, nil, x.rest)
	if err != nil {
		return refuse(http.StatusNotFound, "there is no such rpc: %v", err)
	}
	switch node := path.Target(x.model); node.Kind {
	case schema.Root:
		return x.listOperations()
	case schema.RPC:
		if admitted, err := x.admit(postMethods, "an rpc"); !admitted {
			return err
		}
		return x.invoke(path)
	default:
		return refuse(http.StatusNotFound, "%s %s is not an rpc; data and actions are below %s/data", node.Kind, node.Name, x.options.Prefix+apiPath)
	}
}

func (x *exchange) listOperations() error {
	if _, admitted, err := x.admitRead("the list of operations"); !admitted {
		return err
	}
	return x.inFittingType(func() error {
		body, err := protodoc.Operations(x.model, x.media.format(), x.offers)
		if err != nil {
			return err
		}
		return x.sendBytes(x.media.String(), body)
	})
}

// invoke runs the RPC or action at path (RFC 8040, Section 3.6).
func (x *exchange) invoke(path schema.Path) error {
	operation := path.Last().Node
	if _, err := x.query(); err != nil {
		return err
	}
	if !x.offers(operation) {
		return refuse(http.StatusNotImplemented, "there are no dynamic subscriptions here; events are at %s", x.options.Prefix+streamPath)
	}
	if err := x.checkOutputWritable(operation.Output); err != nil {
		return err
	}
	var input tree.Node
	if _, err := x.decodeOptionalBody(func(d codec.Decoder, body []byte) (err error) {
		if d.Format == codec.JSON && string(bytes.TrimSpace(body)) == "{}" { // how many tools say "no input"
			return nil
		}
		input, err = d.Node(body, path.Append(schema.Step{Node: operation.Input}))
		return err
	}); err != nil {
		return err
	}
	if push.Serves(operation) {
		return x.manageSubscription(operation, input)
	}
	output, err := x.backend.Call(x.r.Context(), x.caller(), path, input)
	if err != nil {
		return err
	}
	if !output.Exists() {
		x.w.WriteHeader(http.StatusNoContent)
		return nil
	}
	if err := x.inFittingType(func() error { return x.sendNode(http.StatusOK, output) }); err != nil {
		return refuse(http.StatusNotAcceptable, "the operation ran, but %v", err)
	}
	return nil
}

// checkOutputWritable keeps an operation from running for a reply that cannot be sent.
func (x *exchange) checkOutputWritable(output *schema.Node) error {
	if len(output.Children) == 0 {
		return nil
	}
	if err := x.needAcceptable(); err != nil {
		return err
	}
	return x.inFittingType(func() error {
		return codec.Encoder{Format: x.media.format()}.Check(tree.NewEmpty(schema.Step{Node: output}))
	})
}
