package scratch

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	embedded "github.com/fergusstrange/embedded-postgres"
)

// settings trade durability, which throwaway data does not need, for speed.
var settings = map[string]string{
	"listen_addresses":        "127.0.0.1",
	"unix_socket_directories": "",
	"fsync":                   "off",
	"synchronous_commit":      "off",
	"full_page_writes":        "off",
	"max_connections":         "300",
	"timezone":                "UTC",
}

// cluster is the folder of a private server, and the means to run its programs.
type cluster struct {
	home     string // holds data/, and is removed with the server
	bin      string
	password string
	owner    owner
}

func newCluster(bin string) (*cluster, error) {
	home, err := os.MkdirTemp("", "lockstep-postgres-")
	if err != nil {
		return nil, err
	}
	c := &cluster{home: home, bin: bin, password: rand.Text()}
	if c.owner, err = handOver(home); err != nil {
		return nil, errors.Join(err, os.Remove(home))
	}
	return c, nil
}

// serve starts the server by way of start, which returns its port.
func (c *cluster) serve(start func() (int, error)) (*Server, error) {
	stop, err := c.watch()
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(c.home))
	}
	port, err := start()
	if err != nil {
		return nil, errors.Join(fmt.Errorf("starting a scratch PostgreSQL: %w\nSet %s to use a server that is already running", err, URLVariable), stop())
	}
	url := fmt.Sprintf("postgres://postgres:%s@127.0.0.1:%d/postgres?sslmode=disable", c.password, port)
	return &Server{url: url, stop: sync.OnceValue(stop)}, nil
}

func startInstalled(ctx context.Context, bin string) (*Server, error) {
	c, err := newCluster(bin)
	if err != nil {
		return nil, err
	}
	return c.serve(func() (int, error) {
		if err := c.initialize(ctx); err != nil {
			return 0, err
		}
		return c.listen(ctx)
	})
}

func (c *cluster) initialize(ctx context.Context) error {
	// The folder is its owner's alone, so the file's own mode need not hide it.
	if err := os.WriteFile(filepath.Join(c.home, "password"), []byte(c.password), 0o644); err != nil {
		return err
	}
	if err := os.Chmod(filepath.Join(c.home, "password"), 0o644); err != nil { // whatever the umask
		return err
	}
	err := c.run(ctx, "initdb", "-D", "data", "-U", "postgres", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--locale=C", "--no-sync")
	if err != nil {
		return err
	}
	var conf strings.Builder
	for name, value := range settings {
		fmt.Fprintf(&conf, "%s = '%s'\n", name, value)
	}
	return os.WriteFile(filepath.Join(c.home, "data", "postgresql.auto.conf"), []byte(conf.String()), 0o600)
}

// listen tries a few ports, since another process may take one between its choice and its use.
func (c *cluster) listen(ctx context.Context) (port int, err error) {
	for range 3 {
		if port, err = freePort(); err != nil {
			return 0, err
		}
		if err = c.run(ctx, "pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", fmt.Sprint("-p ", port)); err == nil {
			return port, nil
		}
	}
	log, _ := os.ReadFile(filepath.Join(c.home, "log"))
	return 0, fmt.Errorf("%w\n%s", err, bytes.TrimSpace(log))
}

// run collects the program's output in a file: a server would hold a pipe open.
func (c *cluster) run(ctx context.Context, program string, args ...string) error {
	output, err := os.Create(filepath.Join(c.home, program+".out"))
	if err != nil {
		return err
	}
	defer output.Close()
	cmd := exec.CommandContext(ctx, filepath.Join(c.bin, program), args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = c.home, output, output
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	c.owner.runs(cmd)
	if err := cmd.Run(); err != nil {
		text, _ := os.ReadFile(output.Name())
		return fmt.Errorf("%s: %w\n%s", cmd.Path, err, bytes.TrimSpace(text))
	}
	return nil
}

func startDownloaded() (*Server, error) {
	if os.Geteuid() == 0 {
		return nil, fmt.Errorf("PostgreSQL is not installed, and a downloaded one cannot run as root; install the server, or set %s", URLVariable)
	}
	c, err := newCluster("")
	if err != nil {
		return nil, err
	}
	runtime := filepath.Join(c.home, "runtime")
	c.bin = filepath.Join(runtime, "bin")
	return c.serve(func() (int, error) {
		port, err := freePort()
		if err != nil {
			return 0, err
		}
		config := embedded.DefaultConfig().Version(embedded.V17).Port(uint32(port)).Password(c.password).
			RuntimePath(runtime).DataPath(filepath.Join(c.home, "data")).
			Locale("C").Encoding("UTF8").StartParameters(settings).Logger(new(bytes.Buffer))
		return port, embedded.NewDatabase(config).Start()
	})
}

func freePort() (int, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}
