package datafile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func TestCheckBlamesTheRightFile(t *testing.T) {
	model := testmodel.Load(t, "../../configs/demo")
	const (
		sensor = `{"sensor-node:node": {"sensor": [{"name": "air", "quantity": "temperature"}]}}`
		alarm  = "<node xmlns='urn:yanggate:demo:sensor-node'><alarm><name>a</name>\n<sensor>air</sensor></alarm></node>"
		place  = `{"sensor-node:node": {"location": "shed"}}`
	)
	for _, tc := range []struct {
		contents []string
		want     string // the start of the only line
	}{
		{[]string{alarm, sensor}, "<nil>"},
		{[]string{place, alarm, place}, "1:2:1: /sensor-node:node/alarm[name='a']/sensor: "},
		{[]string{alarm, sensor[:40]}, "1:1:"},
		{[]string{" \n"}, "0: the file is empty"},
		{[]string{"\xa1\x19\xea\x67\xa1\x08\x01"}, "0: byte "},
	} {
		var files []File
		for i, content := range tc.contents {
			files = append(files, Decode(fmt.Sprint(i), []byte(content), codec.Decoder{Model: model, Format: codec.Detect([]byte(content))}))
		}
		got := fmt.Sprint(Check(func(root tree.Node) error { return datastore.Validate(model, root, false) }, files...))
		if !strings.HasPrefix(got, tc.want) || strings.Contains(got, "\n") {
			t.Errorf("%q: got %s, want %s", tc.contents, got, tc.want)
		}
	}
}

func TestCheckSaysWhenItStops(t *testing.T) {
	model := testmodel.Load(t, "../../configs/demo")
	for _, entry := range []string{`{"name": "s%d"}`, `{"name": "s%d", "quantity": 1}`} {
		var entries []string
		for i := range maxFaults + 1 {
			entries = append(entries, fmt.Sprintf(entry, i))
		}
		file := Decode("f", []byte(`{"sensor-node:node": {"sensor": [`+strings.Join(entries, ",")+"]}}"), codec.Decoder{Model: model})
		err := Check(func(root tree.Node) error { return datastore.Validate(model, root, false) }, file)
		if !strings.HasSuffix(fmt.Sprint(err), "there may be more") {
			t.Errorf("%s: the list ends without a word", entry)
		}
	}
}
