package eventlog

import "testing"

func TestReadersKeepTheirOwnPace(t *testing.T) {
	log := New[int](3)
	log.Append(0, 1)
	wakes := 0
	slow, replaying := log.Follow(false, func() { wakes++ }), log.Follow(true, func() {})
	if item, lost, ok := replaying.Next(); item != 0 || lost != 0 || !ok {
		t.Errorf("replay gives %d, %d lost, %v; want the item from before", item, lost, ok)
	}
	for item := 1; item <= 5; item++ {
		log.Append(item, 1)
	}
	for _, want := range [][2]int{{3, 2}, {4, 0}, {5, 0}} {
		if item, lost, ok := slow.Next(); item != want[0] || lost != want[1] || !ok {
			t.Errorf("Next = %d, %d lost, %v; want %v", item, lost, ok, want)
		}
	}
	if _, _, ok := slow.Next(); ok {
		t.Error("Next gives an item beyond the end")
	}
	slow.Close()
	if log.Append(6, 1); wakes != 5 {
		t.Errorf("woken %d times, want 5", wakes)
	}
}

func TestHugeItemsPushOutOlderOnes(t *testing.T) {
	log := New[int](100)
	for _, tc := range []struct {
		size   int64
		oldest int
	}{{maxSize / 2, 0}, {maxSize / 2, 0}, {1, 1}, {2 * maxSize, 3}, {1, 4}, {1, 4}} {
		log.Append(int(log.end), tc.size)
		if item, _, ok := log.Follow(true, func() {}).Next(); !ok || item != tc.oldest {
			t.Errorf("after %d items the oldest is %d, want %d", log.end, item, tc.oldest)
		}
	}
}
