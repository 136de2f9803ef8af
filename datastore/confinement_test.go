package datastore_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// openRuledFarm gives every one of the users a and b the rules, each "action access path".
func openRuledFarm(t *testing.T, initial string, rules ...string) farm {
	f := openFarm(t, datastore.Options{AccessControl: true}, initial)
	for i, rule := range rules {
		words := strings.Fields(rule)
		rules[i] = fmt.Sprintf(`{"name":"%d","action":%q,"access-operations":%q,"path":"/farm:farm/%s"}`,
			i, words[0], strings.ReplaceAll(words[1], ",", " "), words[2])
	}
	f.ok(f.put("/ietf-netconf-acm:nacm", `{"groups":{"group":[{"name":"all","user-name":["a","b"]}]},
		"rule-list":[{"name":"all","group":["all"],"rule":[`+strings.Join(rules, ",")+`]}]}`))
	return f
}

func pumps(count int) string {
	entries := []string{`{"id":"b"}`, `{"id":"a"}`}
	for i := range count - len(entries) {
		entries = append(entries, fmt.Sprintf(`{"id":"%d"}`, i))
	}
	return `{"pump":[` + strings.Join(entries, ",") + `]}`
}

func TestDefaultDenyOnAChoiceHidesItsNodes(t *testing.T) {
	f := openRuledFarm(t, `{"gate":{"colour":"red","pin":"1234"}}`)
	f.as("a").expect("gate", `{"colour":"red"}`)
}

func TestEmptyStateNeedsRights(t *testing.T) {
	f := openRuledFarm(t, `{"name":"north"}`)
	f.refused(f.as("a").report(datastore.Merge, "", `{"pump":[{"id":"phantom","wear":{}}]}`), tree.AccessDenied)
	f.refused(f.as("a").report(datastore.Merge, "pump[id='phantom']/wear", `{}`), tree.AccessDenied)
	f.expect("pump", "")
}

func TestSharedStateLeafListKeepsOthersValues(t *testing.T) {
	f := openRuledFarm(t, `{"running":["b"]}`, "permit * running[.=$USER]", "deny * running[.='b']")
	a := f.as("a")
	f.refused(a.report(datastore.Merge, "", `{"running":["a"]}`), tree.AccessDenied)
	f.ok(a.report(datastore.Merge, "running[.='a']", `["a"]`))
	f.expect("running", `["b","a"]`)

	first := f.path("running")
	first[1].Position = 1
	if result, err := f.Read(t.Context(), a.caller, datastore.Query{Path: first}); !errors.Is(err, datastore.ErrNotFound) {
		t.Errorf("by its position, a hidden value reads as %v (%v)", result.Node.Value(), err)
	}
}

func TestCreateRightConfirmsNoGuess(t *testing.T) {
	f := openRuledFarm(t, `{"name":"north"}`, "permit create secret")
	f.ok(f.as("a").put("secret", `"hush"`))
	for _, guess := range []string{`"hush"`, `"other"`} {
		f.refused(f.as("b").put("secret", guess), tree.AccessDenied)
		f.refused(f.as("b").commit(f.edit(datastore.Merge, "", `{"secret":`+guess+`}`)), tree.AccessDenied)
	}
}

func TestReaderCannotProbeWithEdits(t *testing.T) {
	for _, initial := range []string{`{"shed":{"code":"7"},"pump":[{"id":"b"},{"id":"a"}]}`, `{"pump":[{"id":"a"}]}`} {
		f := openRuledFarm(t, initial, "deny * pump[id='b']").as("a")
		toFront := f.edit(datastore.Move, "pump[id='a']", "")
		toFront.Where = datastore.First
		for _, edit := range []datastore.Edit{
			f.edit(datastore.Delete, "shed", ""), f.edit(datastore.Remove, "shed", ""),
			f.edit(datastore.Replace, "pump", `[{"id":"a"}]`), f.edit(datastore.Create, "shed", `{}`), toFront,
		} {
			f.refused(f.commit(edit), tree.AccessDenied)
		}
	}
}

func TestLeafHasNoTimeOfHiddenSiblings(t *testing.T) {
	f := openGuardedFarm(t).as("a")
	for path, want := range map[string]bool{"name": false, "pump[id='a']/speed": true} {
		result, err := f.Read(t.Context(), f.caller, datastore.Query{Path: f.path(path)})
		if f.ok(err); result.Version.Modified.IsZero() == want {
			t.Errorf("%s was modified at %v", path, result.Version.Modified)
		}
	}
}

func TestMovingNeedsRightsOnlyOnTheEntry(t *testing.T) {
	for _, count := range []int{4, 40} {
		f := openRuledFarm(t, pumps(count), "permit * pump[id=$USER]").as("a")
		move := func(id string, where datastore.Placement) error {
			return f.commit(datastore.Edit{Op: datastore.Move, Path: f.path("pump[id='" + id + "']"), Where: where})
		}
		f.ok(move("a", datastore.Last))
		f.ok(move("a", datastore.First))
		f.refused(move("b", datastore.Last), tree.AccessDenied)
	}
}

func TestOwnEntryMergesIntoTheWholeList(t *testing.T) {
	a := openGuardedFarm(t).as("a")
	a.ok(a.commit(a.edit(datastore.Merge, "pump", `[{"id":"a","speed":3}]`)))
	a.refused(a.commit(a.edit(datastore.Merge, "pump", `[{"id":"b"}]`)), tree.AccessDenied)
}

func TestDeletingALeafLeavesOthersEmptyContainers(t *testing.T) {
	f := openRuledFarm(t, `{"name":"north","shed":{}}`, "permit delete name")
	f.ok(f.as("a").commit(f.edit(datastore.Delete, "name", "")))
	f.expect("", `{"shed":{}}`)
}

func TestProviderOfHiddenStateIsNotAsked(t *testing.T) {
	f := openGuardedFarm(t)
	f.ok(f.Provide(f.path("pump[id='b']/flow"), func(context.Context, schema.Path) (tree.Node, error) {
		return tree.Node{}, errors.New("pump b is on fire")
	}))
	f.as("a").expect("pump", `[{"id":"a","speed":2}]`)
}

func TestRuleThatCanNeverMatchIsRefused(t *testing.T) {
	f := openGuardedFarm(t)
	const rule = "/ietf-netconf-acm:nacm/rule-list[name='pumps']/rule[name='others']/path"
	for _, path := range []string{"/farm:harvest", "/farm:frost", "/farm:frost/degrees"} {
		f.refused(f.put(rule, `"`+path+`"`), tree.InvalidValue)
	}
	f.ok(f.put(rule, `"/farm:farm/pump/prime"`))
}

func TestRulesForSingleEntriesCostNoScan(t *testing.T) {
	for name, rules := range map[string][]string{
		"one permitted": {"permit * pump[id=$USER]", "deny * pump"},
		"one denied":    {"deny * pump[id='b']", "permit * pump"},
	} {
		allocations := func(count int) float64 {
			f := openRuledFarm(t, pumps(count), append([]string{}, rules...)...).as("a")
			edits := []datastore.Edit{f.edit(datastore.Replace, "pump[id='a']/speed", "2"), f.edit(datastore.Replace, "pump[id='a']/speed", "3")}
			page := datastore.Query{Path: f.path("pump"), Page: datastore.Page{Limit: 1}}
			return testing.AllocsPerRun(2, func() {
				f.ok(errors.Join(f.commit(edits[0]), f.commit(edits[1])))
				_, err := f.Read(t.Context(), f.caller, page)
				f.ok(err)
			})
		}
		if few, many := allocations(50), allocations(2000); many > 2*few {
			t.Errorf("%s: %v allocations with 50 entries and %v with 2,000", name, few, many)
		}
	}
}
