package codec_test

import (
	"io"
	"testing"

	"github.com/yanggate/yanggate/codec"
)

func TestWritersDoNotAllocatePerNode(t *testing.T) {
	f := zoo(t)
	root := f.decode(codec.JSON, "", pens(2000, ""))
	buf := make([]byte, 0, 1<<20)
	for _, format := range formats() {
		e := codec.Encoder{Format: format}
		appending := testing.AllocsPerRun(3, func() { must(e.Append(buf, root)) })
		streaming := testing.AllocsPerRun(3, func() { must(0, e.Write(io.Discard, root)) })
		if appending > 4 || streaming > 25 {
			t.Errorf("%s: %v allocations to append and %v to stream 14,000 nodes", format, appending, streaming)
		}
	}
}

func TestReadersAllocateOnlyTheTree(t *testing.T) {
	// An entry has three branches and one string.
	const entries, perEntry = 2000, 3 + 1
	f := zoo(t)
	root := f.decode(codec.JSON, "", pens(entries, ""))
	for _, format := range []codec.Format{codec.JSON, codec.CBORSID, codec.CBORName} {
		data := f.encode(format, root)
		got := testing.AllocsPerRun(3, func() { must(f.decoder(format).Node(data, nil)) }) / entries
		if got > perEntry+0.5 {
			t.Errorf("%s: %.1f allocations an entry, want %d", format, got, perEntry)
		}
	}
}

func TestXMLTokensDoNotAllocate(t *testing.T) {
	const entries, perEntry = 2000, 12 // the tree, and the text of each value
	f := zoo(t)
	data := f.encode(codec.XML, f.decode(codec.JSON, "", pens(entries, "")))
	if got := testing.AllocsPerRun(3, func() { must(f.decoder(codec.XML).Node(data, nil)) }) / entries; got > perEntry {
		t.Errorf("%.1f allocations an entry, want at most %d", got, perEntry)
	}
}
