package codec_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (f fixture) wantRoundTrip(e codec.Encoder, path schema.Path, node tree.Node) {
	f.Helper()
	data, err := e.Append(nil, node)
	if err != nil {
		f.Fatalf("%+v: %v", e, err)
	}
	var streamed bytes.Buffer
	if err := e.Write(&streamed, node); err != nil || !bytes.Equal(streamed.Bytes(), data) || e.Check(node) != nil {
		f.Fatalf("%+v: Write or Check disagrees with Append: %v", e, err)
	}
	if e.Format == codec.JSON && !json.Valid(data) || e.Format.IsCBOR() && cbor.Wellformed(data) != nil {
		f.Fatalf("%+v: an independent parser refuses %q", e, data)
	}
	back, err := codec.Decoder{Model: f.model, Format: e.Format}.Node(data, path)
	if err != nil {
		f.Fatalf("%+v: %v\nin %q", e, err, data)
	}
	if !back.Equal(node) {
		f.Fatalf("%+v: came back as\n%s\nfrom\n%s", e, f.encode(codec.JSON, back), f.encode(codec.JSON, node))
	}
}

// eachNode visits every whole list, keyed entry and other node below parent.
func eachNode(parent tree.Node, at schema.Path, visit func(schema.Path, tree.Node)) {
	for _, child := range parent.Children() {
		path := at.Append(child.Step())
		visit(path, child)
		if !child.IsList() {
			eachNode(child, path, visit)
		} else if child.Schema().Keyed() {
			for entry := range child.Entries() {
				visit(at.Append(entry.Step()), entry)
				eachNode(entry, at.Append(entry.Step()), visit)
			}
		}
	}
}

func TestRandomTreesRoundTrip(t *testing.T) {
	f := zoo(t)
	for _, format := range formats() {
		t.Run(format.String(), func(t *testing.T) {
			for seed := range uint64(150) {
				options := treegen.Options{State: true, Annotations: !format.IsCBOR(), MaxEntries: 1 + int(seed%12)}
				e := codec.Encoder{Format: format, Indent: seed%2 == 0, Wrap: seed%3 == 0 || format == codec.XML}
				root := treegen.New(f.model, seed, options).Root()
				f.in(t).wantRoundTrip(e, nil, root)
				if seed < 20 {
					eachNode(root, nil, func(path schema.Path, node tree.Node) { f.in(t).wantRoundTrip(e, path, node) })
				}
			}
		})
	}
}

func TestRandomInstancesRoundTrip(t *testing.T) {
	f := zoo(t)
	for seed := range uint64(60) {
		format := []codec.Format{codec.CBORSID, codec.CBORName, codec.CBOR}[seed%3]
		e, d := codec.Encoder{Format: format}, f.decoder(format)
		root := treegen.New(f.model, seed, treegen.Options{State: true}).Root()
		eachNode(root, nil, func(path schema.Path, node tree.Node) {
			if _, err := e.AppendIdentifier(nil, path); err != nil && format == codec.CBORName {
				return // a key has both kinds of quote
			}
			instance := codec.Instance{Path: path, Node: node}
			edits, editErr := d.Instances(must(e.AppendInstance(nil, instance)))
			replies, replyErr := d.Replies(must(e.AppendReply(nil, instance)), []schema.Path{path})
			ids, idErr := d.Identifiers(must(e.AppendIdentifier(nil, path)))
			if editErr != nil || replyErr != nil || idErr != nil {
				t.Fatalf("seed %d, %s: %v, %v, %v", seed, path, editErr, replyErr, idErr)
			}
			if !edits[0].Path.Equal(path) || !edits[0].Node.Equal(node) || !replies[0].Node.Equal(node) || !ids[0].Path.Equal(path) {
				t.Fatalf("seed %d, %s: %s did not come back", seed, path, f.encode(codec.JSON, node))
			}
		})
	}
}

func publishedModel(tb testing.TB) fixture {
	var files []string
	for _, name := range []string{
		"ietf-system@2014-08-06", "ietf-interfaces@2018-02-20", "ietf-ip@2018-02-22", "iana-if-type@2026-03-17",
		"ietf-hardware@2018-03-13", "iana-hardware@2018-03-13", "ietf-access-control-list@2019-03-04", "ietf-alarms@2022-06-06",
	} {
		files = append(files, testenv.Shared(tb, fmt.Sprintf("yang/ietf/%s.yang", name)))
	}
	return fixture{tb, testmodel.Load(tb, append(files, testenv.Shared(tb, "yang/sid/rfc9595/ietf-system@2014-08-06.sid"))...)}
}

func TestRandomTreesOfPublishedModulesRoundTrip(t *testing.T) {
	f := publishedModel(t)
	for seed := range uint64(25) {
		root := treegen.New(f.model, seed, treegen.Options{State: true}).Root()
		for _, format := range []codec.Format{codec.JSON, codec.XML, codec.CBORName, codec.CBOR} {
			f.wantRoundTrip(codec.Encoder{Format: format, Wrap: true}, nil, root)
		}
	}
}
