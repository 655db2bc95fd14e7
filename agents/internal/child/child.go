// Package child talks to another program by lines, and makes sure that it ends.
package child

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"
	"time"
)

const (
	maxLine = 64 << 10
	// grace is how long a program has to exit once its input is closed.
	grace = 2 * time.Second
)

// Process is a running program. Its stderr is ours, so that its own messages are seen.
type Process struct {
	command       *exec.Cmd
	input, output *os.File
	writer        *bufio.Writer
	reader        *bufio.Reader
	timeout       time.Duration
	watchdog      *time.Timer
	expired       atomic.Bool
	exited        chan struct{}
}

// Start runs a program, without a shell, in a folder. It has `timeout` for each exchange.
func Start(argv []string, dir string, timeout time.Duration) (*Process, error) {
	itsInput, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = itsInput.Close() }()
	output, itsOutput, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, input.Close())
	}
	defer func() { _ = itsOutput.Close() }()
	command := exec.Command(argv[0], argv[1:]...)
	command.Dir, command.Stdin, command.Stdout, command.Stderr = dir, itsInput, itsOutput, os.Stderr
	command.SysProcAttr = ownGroup()
	if err := command.Start(); err != nil {
		return nil, errors.Join(err, input.Close(), output.Close())
	}
	p := &Process{command: command, input: input, output: output, timeout: timeout, exited: make(chan struct{}),
		writer: bufio.NewWriter(input), reader: bufio.NewReaderSize(output, maxLine)}
	p.watchdog = time.AfterFunc(timeout, func() {
		p.expired.Store(true)
		p.kill()
	})
	p.watchdog.Stop()
	go func() {
		_ = command.Wait()
		killGroup(command.Process) // whatever it started would otherwise hold the pipes open
		close(p.exited)
	}()
	return p, nil
}

// Send queues a line; it is written by the next Ask at the latest.
func (p *Process) Send(line []byte) error {
	if len(line) >= p.writer.Available() { // this write may block
		p.watchdog.Reset(p.timeout)
		defer p.watchdog.Stop()
	}
	_, _ = p.writer.Write(line) // the writer keeps its first error
	return p.explain(p.writer.WriteByte('\n'))
}

// Ask sends a line and returns the next line of output, which is valid until the next call.
func (p *Process) Ask(line []byte) ([]byte, error) {
	if err := p.Send(line); err != nil {
		return nil, err
	}
	p.watchdog.Reset(p.timeout)
	defer p.watchdog.Stop()
	if err := p.writer.Flush(); err != nil {
		return nil, p.explain(err)
	}
	answer, err := p.reader.ReadSlice('\n')
	return answer, p.explain(err)
}

func (p *Process) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case p.expired.Load():
		return fmt.Errorf("it did not answer within %v; flush stdout after each answer, or raise the agent's timeout", p.timeout)
	case errors.Is(err, bufio.ErrBufferFull):
		return fmt.Errorf("it wrote %d bytes without ending the line", maxLine)
	}
	select {
	case <-p.exited:
		return fmt.Errorf("it ended early (%v); see its own messages above", p.command.ProcessState)
	case <-time.After(grace):
		return errors.New("it closed its stdin or stdout")
	}
}

func (p *Process) kill() {
	select {
	case <-p.exited:
	default:
		killGroup(p.command.Process)
	}
	_, _ = p.input.Close(), p.output.Close()
}

// Stop ends the program and all that it started. If polite, it first closes the program's input
// and gives it a moment to exit.
func (p *Process) Stop(polite bool) {
	if polite {
		p.watchdog.Reset(grace)
		_, _ = p.writer.Flush(), p.input.Close()
		<-p.exited
		p.watchdog.Stop()
	}
	p.kill()
	<-p.exited
}
