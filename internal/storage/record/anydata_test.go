package record_test

import (
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func TestAnydataMayHoldStateAndMessages(t *testing.T) {
	model := testmodel.Load(t, "../testdata/archive.yang")
	for _, content := range []string{
		`{"archive:meter":{"limit":1,"reading":2,"sample":[{"value":1},{"value":1}]}}`,
		`{"archive:alarm":{"level":3}}`,
	} {
		root := must(codec.Decoder{Model: model}.Node([]byte(`{"archive:copy":`+content+`}`), nil))
		data := must(record.Changes(tree.Diff(tree.NewRoot(model), root)))
		if applied, err := record.Apply(model, tree.NewRoot(model), data); err != nil || !applied.Equal(root) {
			t.Errorf("%s does not reach a follower: %v", content, err)
		}
		var document record.Document
		if err := document.Replay(data); err != nil {
			t.Fatal(err)
		}
		if replayed, _, err := document.Tree(model); err != nil || !replayed.Equal(root) {
			t.Errorf("%s is not read back: %v", content, err)
		}
	}
}

func TestUsageCountsAllThatARecordHolds(t *testing.T) {
	model := testmodel.Load(t, "../testdata/vault.yang")
	long := strings.Repeat("x", 100_000)
	for _, pair := range [][2]string{
		{`{"u8":1}`, `{"u8":1,"@u8":{"vault:note":"` + long + `"}}`},
		{`{"box":[{"row":true,"id":1,"item":["a","` + long + `"]}]}`, `{"box":[{"row":true,"id":1,"item":["a"]}]}`},
	} {
		var roots [2]tree.Node
		for i, text := range pair {
			roots[i] = must(codec.Decoder{Model: model}.Node([]byte(`{"vault:vault":`+text+`}`), nil))
		}
		changes := tree.Diff(roots[0], roots[1])
		if counted, size := (record.Usage{}).With(changes).Written, len(must(record.Changes(changes))); counted < int64(size)/2 {
			t.Errorf("a record of %d bytes counts as %d", size, counted)
		}
	}
}
