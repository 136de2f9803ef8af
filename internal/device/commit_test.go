package device

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// randomEdit returns an edit at or below base.
func randomEdit(random *rand.Rand, g *treegen.Generator, model *schema.Model, base schema.Path) datastore.Edit {
	edit := datastore.Edit{Path: base.Append()}
	for s := base.Target(model); len(edit.Path) == len(base) || len(s.Children) > 0 && random.IntN(3) > 0; {
		child := s.Children[random.IntN(len(s.Children))]
		if child.Module.Builtin || child.IsKey() {
			continue
		}
		if s = child; s.HasEntries() {
			edit.Node = g.Entry(s)
		} else {
			edit.Node = g.Node(s)
		}
		edit.Path = append(edit.Path, edit.Node.Step())
	}
	edit.Op = []datastore.Op{datastore.Merge, datastore.Merge, datastore.Replace, datastore.Create, datastore.Delete, datastore.Remove}[random.IntN(6)]
	if s := edit.Path.Last().Node; s.OrderedByUser && edit.Op <= datastore.Create && random.IntN(2) == 0 {
		edit.Where, edit.Point = datastore.Placement(1+random.IntN(4)), edit.Path.Parent().Append(g.Entry(s).Step())
		if edit.Op == datastore.Merge {
			edit.Op = datastore.Move
		}
	}
	if edit.Op > datastore.Create {
		edit.Node = tree.Node{}
	}
	return edit
}

func verdict(receipt datastore.Receipt, err error, txn datastore.Transaction) string {
	if refused, ok := errors.AsType[*datastore.EditError](err); ok {
		return fmt.Sprint(tree.AsErrors(err)[0].Tag, " in edit ", refused.Index)
	} else if err != nil {
		return string(tree.AsErrors(err)[0].Tag)
	}
	return fmt.Sprint("created: ", receipt.Created && !txn.MustExist)
}

func contents(t *testing.T, store *datastore.Store) string {
	result, err := store.Read(t.Context(), datastore.Caller{}, datastore.Query{Defaults: datastore.Trim})
	must(t, err)
	text, err := codec.Encoder{}.Append(nil, configured(withoutVoids(result.Node)))
	must(t, err)
	return string(text)
}

// withoutVoids drops empty non-presence containers, which mean nothing.
func withoutVoids(node tree.Node) tree.Node {
	if node.IsVoid() {
		return tree.Node{}
	}
	return node.Transform(withoutVoids)
}

func TestTransactionsHaveTheEffectThatTheyHaveOnAStore(t *testing.T) {
	modules := numbered(t, "testdata")
	r := newRemote(t, modules)
	d := newRegistry(t, Options{}, Config{Name: "probe", URL: r.url, Model: modules}).current.Load().members["probe"].device
	oracle, err := datastore.Open(t.Context(), d.model, datastore.Options{})
	must(t, err)
	defer oracle.Close()
	random, g := rand.New(rand.NewPCG(1, 2)), treegen.New(d.model, 1, treegen.Options{MaxNodes: 12})
	for round := range 1500 {
		var txn datastore.Transaction
		if edit := randomEdit(random, g, d.model, nil); round%2 == 0 { // as PUT, PATCH or DELETE
			txn = datastore.Transaction{Edits: []datastore.Edit{edit}, Target: edit.Path, MustExist: edit.Op != datastore.Replace}
		} else { // as a YANG Patch
			txn = datastore.Transaction{Target: edit.Path.Parent(), MustExist: true}
			for range 1 + random.IntN(3) {
				txn.Edits = append(txn.Edits, randomEdit(random, g, d.model, txn.Target))
			}
		}
		before := contents(t, oracle)
		receipt, err := oracle.Commit(t.Context(), datastore.Caller{}, txn)
		want := verdict(receipt, err, txn)
		receipt, err = d.Commit(t.Context(), datastore.Caller{}, txn)
		if got := verdict(receipt, err, txn); got != want || contents(t, r.store) != contents(t, oracle) {
			for _, edit := range txn.Edits {
				node, _ := codec.Encoder{}.Append(nil, edit.Node)
				t.Logf("operation %d, placement %d at %s: %s", edit.Op, edit.Where, edit.Path, node)
			}
			t.Fatalf("round %d: %s (%v), want %s\nbefore %s\ndevice %s\nstore  %s", round, got, err, want, before, contents(t, r.store), contents(t, oracle))
		}
	}
}
