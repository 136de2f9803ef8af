package btree

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMapAgreesWithABuiltInMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var m Map[int, int]
	want := map[int]int{}
	for round := range 120 {
		before, wantBefore := m, maps.Clone(want)
		for range 1 + random.IntN(200) {
			// The first rounds mostly grow the map, and the later ones shrink it.
			if key := random.IntN(2500); random.IntN(90) >= round {
				want[key] = 1 + random.IntN(1000)
				m = m.Set(key, want[key])
			} else {
				delete(want, key)
				m = m.Delete(key)
			}
		}
		checkContent(t, m, want)
		checkContent(t, before, wantBefore)
		Diff(before, m, func(key, was, is int) {
			if was != wantBefore[key] || was == is {
				t.Fatalf("Diff reports key %d from %d to %d; it was %d", key, was, is, wantBefore[key])
			}
			if wantBefore[key] = is; is == 0 {
				delete(wantBefore, key)
			}
		})
		if !maps.Equal(wantBefore, want) {
			t.Fatalf("round %d: applying the diff does not give the new map", round)
		}
	}
}

func checkContent(t *testing.T, m Map[int, int], want map[int]int) {
	t.Helper()
	if got := maps.Collect(m.All()); m.Len() != len(want) || !maps.Equal(got, want) {
		t.Fatalf("map has %d keys, want %d, or their values differ", m.Len(), len(want))
	}
	previous := -1
	for rank, key := range slices.Sorted(maps.Keys(want)) {
		atRank, _ := m.At(rank)
		ceiling, _, _ := m.Ceiling(previous + 1)
		value, _ := m.Get(key)
		if atRank != key || ceiling != key || value != want[key] || m.Rank(key) != rank {
			t.Fatalf("key %d at rank %d: At = %d, Ceiling = %d, Get = %d, Rank = %d", key, rank, atRank, ceiling, value, m.Rank(key))
		}
		previous = key
	}
}

func TestSummarizeRevisitsOnlyEditedPages(t *testing.T) {
	keys := make([]int, 5000)
	for i := range keys {
		keys[i] = i
	}
	visits := 0
	sum := func(m Map[int, int]) uint64 {
		return m.Summarize(
			func(v int) Summary { visits++; return Summary{uint64(v)} },
			func(a, b Summary) Summary { return Summary{a[0] + b[0]} })[0]
	}
	m := FromSorted(keys, keys)
	total := sum(m)
	visits = 0
	if got := sum(m.Set(7, 107)); got != total+100 || visits > pageSize {
		t.Errorf("sum = %d after %d visits, want %d after at most %d", got, visits, total+100, pageSize)
	}
}
