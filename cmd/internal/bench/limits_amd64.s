#include "textflag.h"

#define PAIR(a, b) VADDPD Z12, Z12, a; VMULPD Z12, Z12, b

// func arithmetic(rounds int)
TEXT ·arithmetic(SB), NOSPLIT, $0-8
	MOVQ   rounds+0(FP), CX
	VPXORQ Z12, Z12, Z12

round:
	PAIR(Z0, Z1)
	PAIR(Z2, Z3)
	PAIR(Z4, Z5)
	PAIR(Z6, Z7)
	PAIR(Z8, Z9)
	PAIR(Z10, Z11)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET

// func read(buffer []byte)
TEXT ·read(SB), NOSPLIT, $0-24
	MOVQ buffer_base+0(FP), SI
	MOVQ buffer_len+8(FP), CX

lines:
	VMOVUPD (SI), Z0
	VMOVUPD 64(SI), Z1
	VMOVUPD 128(SI), Z2
	VMOVUPD 192(SI), Z3
	ADDQ    $256, SI
	SUBQ    $256, CX
	JGT     lines
	VZEROUPPER
	RET
