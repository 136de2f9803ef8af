package datafile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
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
		_, err := Check(&Rules{Model: model}, files...)
		got := fmt.Sprint(err)
		if !strings.HasPrefix(got, tc.want) || strings.Contains(got, "\n") {
			t.Errorf("%q: got %s, want %s", tc.contents, got, tc.want)
		}
	}
}

func TestCheckListsAllFaultsOrSaysThatItStops(t *testing.T) {
	model := testmodel.Load(t, "../../configs/demo")
	for entry, stops := range map[string]bool{`{"name": "s%d"}`: false, `{"name": "s%d", "quantity": 1}`: true} {
		var entries []string
		for i := range maxFaults + 1 {
			entries = append(entries, fmt.Sprintf(entry, i))
		}
		file := Decode("f", []byte(`{"sensor-node:node": {"sensor": [`+strings.Join(entries, ",")+"]}}"), codec.Decoder{Model: model})
		_, err := Check(&Rules{Model: model}, file)
		lines := strings.Split(fmt.Sprint(err), "\n")
		if last := lines[len(lines)-1]; len(lines) != maxFaults+1 || strings.HasSuffix(last, "there may be more") != stops {
			t.Errorf("%s: %d lines, of which the last is %s", entry, len(lines), last)
		}
	}
}

func TestCheckSettlesUnionsWithinItsRules(t *testing.T) {
	model := testmodel.Load(t, "testdata/pick.yang")
	const document = `<box xmlns="urn:test:pick"><slot>1</slot><slot>2</slot><pick>5</pick><seen>3</seen></box>`
	file := Decode("f", []byte(document), codec.Decoder{Model: model, Format: codec.XML})
	root, err := Check(&Rules{Model: model}, file)
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := (codec.Encoder{}).Append(nil, root); !strings.Contains(string(got), `"pick":"5","seen":3`) {
		t.Errorf("got %s, want the string member and the state", got)
	}
	for want, rules := range map[string]*Rules{"is state": {Model: model, ConfigOnly: true}, "steps": {Model: model, MaxXPathWork: 1}} {
		if _, err := Check(rules, file); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNothingSeemsMissingFromAFileThatIsTooDeep(t *testing.T) {
	model := testmodel.Load(t, "../../configs/demo")
	const document = `{"sensor-node:node": {"alarm": [{"name": "a", "sensor": "air"}], "location": [[[[]]]],
		"sensor": [{"name": "air", "quantity": "temperature"}]}}`
	_, err := Check(&Rules{Model: model}, Decode("f", []byte(document), codec.Decoder{Model: model, MaxDepth: 4}))
	if got := fmt.Sprint(err); !strings.Contains(got, "levels deep") || strings.Contains(got, "\n") {
		t.Errorf("got %s, want only the depth", got)
	}
}
