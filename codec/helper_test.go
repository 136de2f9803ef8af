package codec_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func formats() []codec.Format {
	return []codec.Format{codec.JSON, codec.XML, codec.CBORSID, codec.CBORName, codec.CBOR}
}

// fixture reads and writes documents as text: CBOR in diagnostic notation.
type fixture struct {
	testing.TB
	model *schema.Model
}

func zoo(tb testing.TB) fixture { return fixture{tb, testmodel.Load(tb, "testdata/model")} }

func (f fixture) in(tb testing.TB) fixture { return fixture{tb, f.model} }

func (f fixture) decoder(format codec.Format) codec.Decoder {
	return codec.Decoder{Model: f.model, Format: format}
}

// path also takes "" for the root, "module:name" for a structure, and a last
// step of input or output.
func (f fixture) path(text string) schema.Path {
	f.Helper()
	if text == "" {
		return nil
	}
	if module, name, _ := strings.Cut(text, ":"); text[0] != '/' {
		return schema.Path{{Node: f.model.Structure(module, name)}}
	}
	if operation, ok := strings.CutSuffix(text, "/input"); ok {
		return f.path(operation).Append(schema.Step{Node: f.path(operation).Last().Node.Input})
	}
	if operation, ok := strings.CutSuffix(text, "/output"); ok {
		return f.path(operation).Append(schema.Step{Node: f.path(operation).Last().Node.Output})
	}
	path, err := f.model.ParsePath(text, schema.Names{})
	if err != nil {
		f.Fatal(err)
	}
	return path
}

func (f fixture) bytes(format codec.Format, text string) []byte {
	f.Helper()
	if format.IsCBOR() {
		return parseDiag(f, text)
	}
	return []byte(text)
}

func (f fixture) decode(format codec.Format, path, text string) tree.Node {
	f.Helper()
	node, err := f.decoder(format).Node(f.bytes(format, text), f.path(path))
	if err != nil {
		f.Fatalf("decoding %s: %v", text, err)
	}
	return node
}

func (f fixture) encode(format codec.Format, node tree.Node) []byte {
	f.Helper()
	data, err := codec.Encoder{Format: format}.Append(nil, node)
	if err != nil {
		f.Fatalf("encoding as %s: %v", format, err)
	}
	return data
}

func (f fixture) wantBytes(format codec.Format, got []byte, want string) {
	f.Helper()
	if string(got) == string(f.bytes(format, want)) {
		return
	}
	shown := string(got)
	if format.IsCBOR() {
		shown, _ = codec.Diagnose(f.model, got)
	}
	f.Errorf("%s:\n got %s\nwant %s", format, shown, want)
}

func (f fixture) wantEncoding(format codec.Format, node tree.Node, want string) {
	f.Helper()
	f.wantBytes(format, f.encode(format, node), want)
}

// wantBothWays checks that a document is the encoding of the same data as json.
func (f fixture) wantBothWays(format codec.Format, path, json, text string) {
	f.Helper()
	f.wantEncoding(format, f.decode(codec.JSON, path, json), text)
	f.wantEncoding(codec.JSON, f.decode(format, path, text), json)
}

func (f fixture) wantRefusal(err error, tag tree.Tag, path string) {
	f.Helper()
	got, ok := errors.AsType[*tree.Error](err)
	if !ok {
		f.Fatalf("error = %v, want %s at %s", err, tag, path)
	}
	if got.Tag != tag || got.Path.String() != path {
		f.Errorf("error = %s at %s (%v), want %s at %s", got.Tag, got.Path, got.Err, tag, path)
	}
}

// wantUnwritable checks that Append, Write and Check all refuse node, and alike.
func (f fixture) wantUnwritable(format codec.Format, node tree.Node, mention string) {
	f.Helper()
	e := codec.Encoder{Format: format}
	var streamed strings.Builder
	data, appendErr := e.Append([]byte("kept"), node)
	for _, err := range []error{appendErr, e.Write(&streamed, node), e.Check(node)} {
		if _, ok := errors.AsType[*codec.UnwritableError](err); !ok || !strings.Contains(err.Error(), mention) {
			f.Errorf("%s: error = %v, want an UnwritableError that mentions %q", format, err, mention)
		}
	}
	if string(data) != "kept" || streamed.Len() > 0 {
		f.Errorf("%s: %d bytes were appended and %d streamed, want none", format, len(data)-len("kept"), streamed.Len())
	}
}
