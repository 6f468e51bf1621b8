package main

import (
	"fmt"
	"slices"
	"strings"
)

// A vector is a register of two values. Kernels load and store a quad of them at a
// time, which is the padding of every length.
type vector int

const quad = 4

func (v vector) String() string { return fmt.Sprintf("V%d", int(v)) }

func four(first vector) string {
	return fmt.Sprintf("[%v.D2, %v.D2, %v.D2, %v.D2]", first, first+1, first+2, first+3)
}

// A program collects assembly.
type program struct {
	strings.Builder
	arguments []string // of the present function; the ith is kept in register Ri
}

// function begins a kernel. The names of its float64 arguments end in a point.
func (p *program) function(name, arguments string, returns bool) {
	p.arguments = strings.Fields(arguments)
	size := 8 * len(p.arguments)
	if returns {
		size += 8
	}
	fmt.Fprintf(p, "\nTEXT ·%sNEON(SB), NOSPLIT, $0-%d\n", name, size)
	for i, argument := range p.arguments {
		p.line("MOVD %s+%d(FP), R%d", strings.TrimSuffix(argument, "."), 8*i, i)
	}
}

// line writes an instruction, in which {name} stands for an argument's register.
func (p *program) line(format string, values ...any) {
	text := fmt.Sprintf(format, values...)
	for i, argument := range p.arguments {
		text = strings.ReplaceAll(text, "{"+argument+"}", fmt.Sprint("R", i))
	}
	p.WriteString("\t" + text + "\n")
}

func (p *program) label(name string) { p.WriteString("\n" + name + ":\n") }

// load and store move a quad, and advance the pointer.
func (p *program) load(pointer string, first vector) {
	p.line("VLD1.P 64(%s), %s", pointer, four(first))
}

func (p *program) store(pointer string, first vector) {
	p.line("VST1.P %s, 64(%s)", four(first), pointer)
}

func (p *program) broadcastArgument(name string, dst vector) {
	p.line("VDUP R%d, %v.D2", slices.Index(p.arguments, name+"."), dst)
}

func (p *program) broadcastBits(bits uint64, dst vector) {
	p.line("MOVD $%#x, R12", bits)
	p.line("VDUP R12, %v.D2", dst)
}

func (p *program) bits(instruction string, dst, x, y vector) {
	p.line("%s %v.B16, %v.B16, %v.B16", instruction, y, x, dst)
}

func (p *program) addTimes(dst, x, y vector)      { p.line("VFMLA %v.D2, %v.D2, %v.D2", y, x, dst) }
func (p *program) subtractTimes(dst, x, y vector) { p.line("VFMLS %v.D2, %v.D2, %v.D2", y, x, dst) }

// An operation is an instruction on float64 vectors that Go's assembler lacks,
// with its code from the Arm Architecture Reference Manual.
type operation struct {
	name     string
	code     uint32
	operands int
}

var (
	add           = operation{"FADD", 0x4e60d400, 2}
	subtract      = operation{"FSUB", 0x4ee0d400, 2}
	multiply      = operation{"FMUL", 0x6e60dc00, 2}
	divide        = operation{"FDIV", 0x6e60fc00, 2}
	maximum       = operation{"FMAXNM", 0x4e60c400, 2}
	negate        = operation{"FNEG", 0x6ee0f800, 1}
	isNegative    = operation{"FCMLT #0", 0x4ee0e800, 1}
	sumOfPair     = operation{"FADDP", 0x7e70d800, 1}
	maximumOfPair = operation{"FMAXNMP", 0x7e70c800, 1}
)

// float sets dst from x and y. With one operand, y is 0.
func (p *program) float(op operation, dst, x, y vector) {
	p.line("WORD $%#x // %v = %s%v", op.code|uint32(y<<16|x<<5|dst), dst, op.name, []vector{x, y}[:op.operands])
}

func (p *program) returnReduced(op operation, v vector) {
	p.float(op, 0, v, 0)
	p.line("FMOVD F0, ret+%d(FP)", 8*len(p.arguments))
	p.line("RET")
}
