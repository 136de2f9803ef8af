package main

import "errors"

func (s *suite) heap(m *model) error {
	size := s.largest()
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	live, err := gateway.liveHeap()
	if err != nil {
		return err
	}
	var t target
	if m.name == "interfaces" {
		t.atMost = 700
	}
	each := live / float64(size)
	s.report.line(comparisonColumns(), "live heap, an entry", grouped(size), figure(each)+" B", "", "", t.judge(each))
	return nil
}

func (s *suite) growth(m *model) error {
	for _, size := range s.growthSizes {
		if err := s.growthAt(m, size); err != nil {
			return err
		}
	}
	return nil
}

func (s *suite) growthAt(m *model, size int) error {
	rounds := min(s.rounds, 3)
	data, err := m.file(size)
	if err != nil {
		return err
	}
	converted, err := s.byTurns(rounds, s.converter(s.convertCommand(m), data))
	if err != nil {
		return err
	}
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	live, err := gateway.liveHeap()
	if err != nil {
		return err
	}
	// Reads first: they expect the values as they were loaded.
	gets, getErr := s.byTurns(rounds, newLoad(gateway, script(m, size, getEntry), clients, newHTTPClient).side(s.turn/2))
	puts, putErr := s.byTurns(rounds, newLoad(gateway, script(m, size, putLeaf), clients, newHTTPClient).side(s.turn))
	if err := errors.Join(getErr, putErr); err != nil {
		return err
	}
	s.report.line([]string{"Entries", "convert", "Its peak memory", "Start of serve", "Live heap", "Peak memory under load", "GET", "PUT"},
		grouped(size), speed().show(converted[0]), peakMemory().show(converted[0]), seconds(gateway.startup.Seconds()),
		megabytes(live), megabytes(gateway.peakMemory()), rate().show(gets[0]), rate().show(puts[0]))
	return nil
}
