package codec_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// yanglint converts root without validating it, and returns what we read from that.
func (f fixture) yanglint(root tree.Node, from, to codec.Format, arguments ...string) tree.Node {
	f.Helper()
	input := filepath.Join(f.TempDir(), "data."+from.String())
	if err := os.WriteFile(input, must(codec.Encoder{Format: from, Indent: true}.Append(nil, root)), 0o600); err != nil {
		f.Fatal(err)
	}
	command := exec.Command(testenv.Program(f, "yanglint"), slices.Concat([]string{"-t", "get", "-f", to.String()}, arguments, []string{input})...)
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		f.Fatalf("yanglint refuses our %s: %v: %s\n%s", from, err, &complaints, must(os.ReadFile(input)))
	}
	// yanglint leaves a carriage return bare, which every XML parser reads as a line feed.
	back, err := f.decoder(to).File(bytes.ReplaceAll(output, []byte("\r"), []byte("&#13;")))
	if err != nil {
		f.Fatalf("we refuse yanglint's %s: %v\n%s", to, err, output)
	}
	return back
}

// wantAgreement checks that yanglint reads our XML as our JSON, and that we read its XML.
func (f fixture) wantAgreement(root tree.Node, arguments ...string) {
	f.Helper()
	for _, way := range [][2]codec.Format{{codec.XML, codec.JSON}, {codec.JSON, codec.XML}} {
		wantSameJSON(f, f.encode(codec.JSON, f.yanglint(root, way[0], way[1], arguments...)), f.encode(codec.JSON, root))
	}
}

func TestXMLAgreesWithYanglint(t *testing.T) {
	f := zoo(t)
	// yanglint writes malformed XML for two modules with one prefix.
	vet := filepath.Join(t.TempDir(), "zoo-vet.yang")
	text := bytes.Replace(must(os.ReadFile("testdata/model/zoo-vet.yang")), []byte("prefix z;"), []byte("prefix v;"), 1)
	if err := os.WriteFile(vet, text, 0o600); err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(12) {
		options := treegen.Options{State: true, Annotations: seed%2 == 0}
		options.Include = func(s *schema.Node) bool {
			// It knows xpath1.0 only from ietf-yang-types, and declares a prefix twice
			// on an element that has one in its value and in an annotation.
			hasPrefixes := s.Name == "id" || s.Name == "guest" || s.Name == "path" || s.Name == "mix" || s.Name == "ref"
			return !s.Module.Builtin && s.Name != "filter" && (!hasPrefixes || !options.Annotations)
		}
		f.wantAgreement(treegen.New(f.model, seed, options).Root(), "testdata/model/zoo.yang", vet)
	}
}

func TestXMLOfPublishedModulesAgreesWithYanglint(t *testing.T) {
	dir := testenv.Shared(t, "yang/sid/rfc9595")
	module := dir + "/ietf-system@2014-08-06.yang"
	f := fixture{t, testmodel.Load(t, module)}
	for seed := range uint64(6) {
		options := treegen.Options{Include: func(s *schema.Node) bool { return s.Module.Name == "ietf-system" }}
		f.wantAgreement(treegen.New(f.model, seed, options).Root(), "-p", dir, "-F", "ietf-system:*", module)
	}
}
