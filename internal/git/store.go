package git

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// store reads objects through one "git cat-file --batch", started on first use.
type store struct {
	mu    sync.Mutex
	cmd   *exec.Cmd
	in    io.WriteCloser
	out   *bufio.Reader
	trees map[string][]entry // commits share most of theirs
}

// entry is one name in a tree.
type entry struct {
	name, id string
	kind     kind
}

type kind int

const (
	blob kind = iota
	tree
	link
	submodule
)

var kinds = map[string]kind{"40000": tree, "040000": tree, "120000": link, "160000": submodule}

func (s *store) start(r *Repo) error {
	cmd := r.command(r.ctx, "cat-file", "--batch")
	in, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.cmd, s.in, s.out = cmd, in, bufio.NewReaderSize(out, 64<<10)
	return nil
}

func (s *store) close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cmd == nil {
		return nil
	}
	cmd := s.cmd
	s.cmd = nil
	return errors.Join(s.in.Close(), cmd.Wait())
}

// object returns the full name and the content of an object.
func (r *Repo) object(name string) (id string, content []byte, err error) {
	s := &r.objects
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cmd == nil {
		if err := s.start(r); err != nil {
			return "", nil, fmt.Errorf("git cat-file: %w", err)
		}
	}
	if id, content, err = s.ask(name); err != nil {
		return "", nil, fmt.Errorf("reading git object %s: %w", name, errors.Join(err, r.ctx.Err()))
	}
	return id, content, nil
}

func (s *store) ask(name string) (id string, content []byte, err error) {
	if strings.ContainsAny(name, "\n ") {
		return "", nil, errors.New("that is no object's name")
	}
	if _, err := io.WriteString(s.in, name+"\n"); err != nil {
		return "", nil, err
	}
	line, err := s.out.ReadString('\n')
	if err != nil {
		return "", nil, err
	}
	header := strings.Fields(line)
	if len(header) != 3 {
		return "", nil, errors.New("the repository does not have it; fetch it if the clone is shallow or partial")
	}
	size, err := strconv.Atoi(header[2])
	if err != nil {
		return "", nil, err
	}
	content = make([]byte, size+1) // a newline follows
	_, err = io.ReadFull(s.out, content)
	return header[0], content[:size], err
}

// tree returns the entries of a tree, sorted by name.
func (r *Repo) tree(name string) ([]entry, error) {
	s := &r.objects
	s.mu.Lock()
	entries, known := s.trees[name]
	s.mu.Unlock()
	if known {
		return entries, nil
	}
	id, content, err := r.object(name)
	if err != nil {
		return nil, err
	}
	if entries, err = parseTree(content, len(id)/2); err != nil {
		return nil, fmt.Errorf("reading git object %s: %w", name, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.trees == nil {
		s.trees = map[string][]entry{}
	}
	s.trees[name] = entries
	return entries, nil
}

func parseTree(content []byte, hashSize int) ([]entry, error) {
	var entries []entry
	for len(content) > 0 {
		head, rest, _ := bytes.Cut(content, []byte{0})
		mode, name, ok := strings.Cut(string(head), " ")
		if !ok || len(rest) < hashSize {
			return nil, errors.New("the tree is damaged")
		}
		entries = append(entries, entry{name, hex.EncodeToString(rest[:hashSize]), kinds[mode]})
		content = rest[hashSize:]
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.name, b.name) })
	return entries, nil
}
