package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

func (s *suite) convert(m *model) error {
	for _, size := range s.sizes {
		data, err := m.file(size)
		if err != nil {
			return err
		}
		yanglint := slices.Concat([]string{"yanglint", "-t", "config", "-f", "json", "-p", m.imports}, m.modules)
		got, err := s.byTurns(s.rounds, s.converter(s.convertCommand(m), data), s.converter(yanglint, data))
		if err != nil {
			return err
		}
		const work = "convert, beside yanglint"
		s.compare(work, size, speed(), got[0], got[1], target{atLeast: 5})
		if size == s.largest() {
			s.compare(work, size, cpuTime(), got[0], got[1], target{})
			s.compare(work, size, peakMemory(), got[0], got[1], target{atMost: 0.6})
		}
	}
	return nil
}

func (s *suite) convertCommand(m *model) []string {
	return append([]string{s.gateway, "convert", "--type", "config", "--to", "json"}, m.flags()...)
}

// converter times a whole process, whose output must be its input but for white space.
func (s *suite) converter(command []string, data string) side {
	output := filepath.Join(s.dir, "converted.json")
	return func() (got sample, err error) {
		defer os.Remove(output)
		var said bytes.Buffer
		cmd := s.role("stopwatch", slices.Concat([]string{output}, command, []string{data})...)
		cmd.Stderr = &said
		cost, err := cmd.Output()
		if err != nil {
			return got, fmt.Errorf("%s: %w\n%s", command[0], err, &said)
		}
		if _, err := fmt.Sscan(string(cost), &got.wall, &got.cpu, &got.memory); err != nil {
			return got, err
		}
		if err := sameJSON(data, output); err != nil {
			return got, fmt.Errorf("%s: %w", command[0], err)
		}
		return got, nil
	}
}

func sameJSON(compactFile, otherFile string) error {
	want, err := os.ReadFile(compactFile)
	if err != nil {
		return err
	}
	other, err := os.ReadFile(otherFile)
	if err != nil {
		return err
	}
	var got bytes.Buffer
	if err := json.Compact(&got, other); err != nil || !bytes.Equal(got.Bytes(), want) {
		return fmt.Errorf("the output differs from the input: %.300s", other)
	}
	return nil
}
