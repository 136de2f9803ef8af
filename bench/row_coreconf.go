package main

import "github.com/yanggate/yanggate/internal/apipath"

func (s *suite) fetch(m *model) error {
	first := m.entry(0)
	leaf, err := apipath.Parse(m.compiled, nil, first.path+first.leafPath)
	if err != nil {
		return err
	}
	return s.eachSize(func(size int) error { return s.fetchAt(m, size, script(m, size, fetchLeaf(leaf.Last().Node.SID))) })
}

func (s *suite) fetchAt(m *model, size int, calls []call) error {
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	sides := []side{newLoad(gateway, calls, clients, coapClients()).side(s.turnAt(size))}
	for _, role := range []string{"go-coap", "udp"} {
		reference, err := s.startReference(role, calls[0].want)
		if err != nil {
			return err
		}
		defer reference.stop()
		sides = append(sides, newLoad(reference, withFixedReply(calls), clients, coapClients()).side(s.turnAt(size)))
	}
	got, err := s.warmedUp(sides...)
	if err != nil {
		return err
	}
	if s.compare("FETCH, beside go-coap", size, rate(), got[0], got[1], target{atLeast: 2}); size < s.largest() {
		return nil
	}
	s.compare("FETCH, beside go-coap", size, cpuTime(), got[0], got[1], target{})
	s.compare("FETCH, beside raw UDP", size, rate(), got[0], got[2], target{})
	return s.saveProfile(m.name+"-FETCH", gateway, sides[0])
}
