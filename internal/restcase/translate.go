package restcase

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// MediaType returns the name of format in HTTP.
func MediaType(format codec.Format) string {
	return "application/yang-data+" + [...]string{
		codec.JSON: "json", codec.XML: "xml", codec.CBORSID: "cbor; id=sid", codec.CBORName: "cbor; id=name", codec.CBOR: "cbor",
	}[format]
}

func (r Runner) target(step Step) (schema.Path, error) {
	path, _, _ := strings.Cut(strings.TrimPrefix(step.Path, "/restconf/data"), "?")
	return apipath.Parse(r.Model, nil, path)
}

// translateRequest leaves a body in JSON if it is invalid, or not plain data.
func (r Runner) translateRequest(step Step) (body []byte, contentType string) {
	body, contentType = step.body(), MediaType(codec.JSON)
	if r.Format == codec.JSON || len(body) == 0 || step.Headers["Content-Type"] != "" {
		return body, contentType
	}
	decode := codec.Decoder{Model: r.Model}.Node
	if step.Method == http.MethodPost {
		decode = codec.Decoder{Model: r.Model}.Child
	}
	path, err := r.target(step)
	if err != nil {
		return body, contentType
	}
	translated, err := convert(decode, body, path, r.Format)
	if err != nil {
		return body, contentType
	}
	return translated, MediaType(r.Format)
}

func convert(decode func([]byte, schema.Path) (tree.Node, error), data []byte, path schema.Path, to codec.Format) ([]byte, error) {
	node, err := decode(data, path)
	if err != nil {
		return nil, err
	}
	return codec.Encoder{Format: to, Wrap: true}.Append(nil, node)
}

// translateReply returns the reply and what is expected, both as JSON. The latter
// passes through XML too, where the number 7 and the string "7" are the same.
func (r Runner) translateReply(step Step, reply []byte) (got, want []byte, err error) {
	path, err := r.target(step)
	if err != nil {
		return nil, nil, err
	}
	decode := codec.Decoder{Model: r.Model, Format: r.Format}.Node
	if got, err = convert(decode, reply, path, codec.JSON); err != nil {
		return nil, nil, fmt.Errorf("the reply %q: %w", reply, err)
	}
	if r.Format != codec.XML {
		return got, step.Expect, nil
	}
	if want, err = convert(codec.Decoder{Model: r.Model}.Node, step.Expect, path, codec.XML); err == nil {
		want, err = convert(decode, want, path, codec.JSON)
	}
	return got, want, err
}
