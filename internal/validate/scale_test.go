package validate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func entries(count int, format string) string {
	list := make([]string, count)
	for i := range list {
		list[i] = fmt.Sprintf(format, i)
	}
	return "[" + strings.Join(list, ",") + "]"
}

const portFormat = `{"name":"p%[1]d","address":%[1]d,"label":"l%[1]d"}`

// ports returns so many ports, and a user for each of the first half.
func (f fixture) ports(count int) tree.Node {
	const user = `{"id":%[1]d,"port":"p%[1]d","label":"l%[1]d","pointer":"/scale:ports/port[name='p%[1]d']/label"}`
	return f.decode(nil, `{"scale:ports":{"port":`+entries(count, portFormat)+`},"scale:users":{"user":`+entries(count/2, user)+"}}")
}

type scaleEdit struct {
	name    string
	path    schema.Path
	node    tree.Node // zero to delete
	refused bool
}

func (f fixture) scaleEdits(count int) []scaleEdit {
	edit := func(name, path, json string, refused bool) scaleEdit {
		e := scaleEdit{name: name, path: f.path(path), refused: refused}
		if json != "" {
			e.node = f.decode(e.path, json)
		}
		return e
	}
	port := func(i int) string { return fmt.Sprintf("/scale:ports/port[name='p%d']", i) }
	return []scaleEdit{
		edit("change-free-leaf", port(7)+"/note", `{"scale:note":"x"}`, false),
		edit("change-leaf-that-musts-read", port(7)+"/mtu", `{"scale:mtu":9000}`, false),
		edit("change-unique-leaf", port(7)+"/address", `{"scale:address":999999}`, false),
		edit("add-entry", port(count), `{"scale:port":[`+fmt.Sprintf(portFormat, count)+"]}", false),
		edit("delete-entry", port(count-7), "", false),
		edit("change-referrer", "/scale:users/user[id='7']/port", `{"scale:port":"p8"}`, false),
		edit("delete-referrer", "/scale:users/user[id='7']", "", false),
		edit("refuse-disabling", port(7)+"/enabled", `{"scale:enabled":false}`, true),
		edit("refuse-relabelling", port(7)+"/label", `{"scale:label":"x"}`, true),
		edit("refuse-deleting", port(7), "", true),
	}
}

func (e scaleEdit) applyTo(tb testing.TB, root tree.Node) (next tree.Node) {
	var err error
	if e.node.Exists() {
		next, err = root.Put(e.path, e.node)
	} else {
		next, err = root.Delete(e.path)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return next
}

func TestCostFollowsTheChange(t *testing.T) {
	const small, large = 500, 10_000
	f := load(t, "scale")
	type cost struct{ work, allocations float64 }
	costs := map[int]map[string]cost{}
	for _, count := range []int{small, large} {
		state := f.commit(nil, f.ports(count))
		costs[count] = map[string]cost{"full, per entry": {work: float64(state.work) / float64(count)}}
		for _, edit := range f.scaleEdits(count) {
			next := edit.applyTo(t, state.root)
			var p *pass
			allocations := testing.AllocsPerRun(1, func() {
				p = f.newPass(f.config, next)
				p.checkChanges(state)
			})
			if err := p.verdict(); (err != nil) != edit.refused {
				t.Errorf("%s among %d: error = %v", edit.name, count, err)
			}
			costs[count][edit.name] = cost{float64(p.work()), allocations}
		}
	}
	for name, few := range costs[small] {
		if many := costs[large][name]; many.work > few.work*1.01 || many.allocations > few.allocations*2 {
			t.Errorf("%s costs %+v among %d entries, but %+v among %d", name, many, large, few, small)
		}
	}
}

func TestRulesThatReadTheirWholeListStayLinear(t *testing.T) {
	f := load(t, "scale")
	root := func(count, spare int) tree.Node {
		items := entries(count, `{"name":"%[1]d","code":%[1]d}`)
		return f.decode(nil, fmt.Sprintf(`{"scale:budgets":{"budget":[{"name":"a","limit":%d,"item":%s},{"name":"b","limit":%d,"item":%[2]s}]}}`,
			count, items, count+spare))
	}
	if few, many := f.commit(nil, root(100, 0)).work, f.commit(nil, root(2000, 0)).work; many > 21*few {
		t.Errorf("100 entries took %d steps, but 2000 took %d", few, many)
	}
	errs := tree.AsErrors(f.Full(root(60, -1)))
	if len(errs) != 60 || errs[0].Path.String() != "/scale:budgets/budget[name='b']/item[name='0']" {
		t.Errorf("want an error for each item of the second budget, got %.300v", errs)
	}
}

func TestSimpleModelsCostLittle(t *testing.T) {
	const count = 1000
	f := load(t, "scale")
	items := `{"item":` + entries(count, `{"name":"%[1]d","size":%[1]d}`) + "}"
	empty := f.commit(nil, tree.NewRoot(f.model))
	if state := f.commit(nil, f.decode(nil, `{"scale:plain":`+items+"}")); state.work != empty.work {
		t.Errorf("entries without constraints took %d steps", state.work-empty.work)
	}
	root := f.decode(nil, `{"scale:typed":`+items+"}")
	if postings := f.commit(nil, root).index.postings.Len(); postings > 0 {
		t.Errorf("a mandatory leaf needs no index, but there are %d postings", postings)
	}
	if allocations := testing.AllocsPerRun(1, func() { f.commit(nil, root) }); allocations > 20 {
		t.Errorf("checking %d mandatory leaves took %v allocations", count, allocations)
	}
}

func TestRulesOnEachEntryLeaveNoGarbage(t *testing.T) {
	const count = 2000
	f := load(t, "scale")
	root := f.decode(nil, `{"scale:ports":{"port":`+entries(1, portFormat)+`},"scale:checked":{"item":`+
		entries(count, `{"id":%[1]d,"port":"p0","load":%[1]d,"note":"n"}`)+"}}")
	if allocations := testing.AllocsPerRun(1, func() {
		if err := f.Full(root); err != nil {
			t.Fatal(err)
		}
	}); allocations > count/10 {
		t.Errorf("a must, a when and a leafref on %d entries took %v allocations", count, allocations)
	}
}

func BenchmarkCommit(b *testing.B) {
	f := load(b, "scale")
	for _, count := range []int{1000, 100_000} {
		state := f.commit(nil, f.ports(count))
		for _, edit := range f.scaleEdits(count) {
			b.Run(fmt.Sprintf("%s/%d", edit.name, count), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := f.Commit(state, edit.applyTo(b, state.root)); (err != nil) != edit.refused {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkFull(b *testing.B) {
	f := load(b, "scale")
	for _, count := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			root := f.ports(count)
			b.ReportAllocs()
			for b.Loop() {
				f.commit(nil, root)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/entry")
		})
	}
}
