//go:build !purego

#include "textflag.h"

// The matrix kernels take a block of 32 columns down all the rows, with the block in registers.

#define UPDATE(at, v) \
	VMULPS  at(R8), Y15, Y4; \
	VMULPS  v, Y14, Y5; \
	VADDPS  Y5, Y4, Y4; \
	VMOVUPS Y4, at(R8)

// func rankOneAVX2(m []float32, keep float32, u, v []float32)
TEXT ·rankOneAVX2(SB), NOSPLIT, $0-80
	MOVQ         m_base+0(FP), DI
	VBROADCASTSS keep+24(FP), Y15
	MOVQ         u_base+32(FP), SI
	MOVQ         u_len+40(FP), CX
	MOVQ         v_base+56(FP), BX
	MOVQ         v_len+64(FP), DX
	LEAQ         (DX*4), R9 // bytes in a row

block:
	VMOVUPS (BX), Y0
	VMOVUPS 32(BX), Y1
	VMOVUPS 64(BX), Y2
	VMOVUPS 96(BX), Y3
	MOVQ    DI, R8
	XORQ    AX, AX

row:
	VBROADCASTSS (SI)(AX*4), Y14
	UPDATE(0, Y0)
	UPDATE(32, Y1)
	UPDATE(64, Y2)
	UPDATE(96, Y3)
	ADDQ R9, R8
	INCQ AX
	CMPQ AX, CX
	JLT  row

	ADDQ $128, DI
	ADDQ $128, BX
	SUBQ $32, DX
	JGT  block
	VZEROUPPER
	RET

#define ACCUMULATE(at, sum) \
	VMULPS at(R8), Y14, Y4; \
	VADDPS Y4, sum, sum

// func combineAVX2(out, m, w []float32)
TEXT ·combineAVX2(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), BX
	MOVQ out_len+8(FP), DX
	MOVQ m_base+24(FP), DI
	MOVQ w_base+48(FP), SI
	MOVQ w_len+56(FP), CX
	LEAQ (DX*4), R9

block:
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	MOVQ   DI, R8
	XORQ   AX, AX

row:
	VBROADCASTSS (SI)(AX*4), Y14
	ACCUMULATE(0, Y0)
	ACCUMULATE(32, Y1)
	ACCUMULATE(64, Y2)
	ACCUMULATE(96, Y3)
	ADDQ R9, R8
	INCQ AX
	CMPQ AX, CX
	JLT  row

	VMOVUPS Y0, (BX)
	VMOVUPS Y1, 32(BX)
	VMOVUPS Y2, 64(BX)
	VMOVUPS Y3, 96(BX)
	ADDQ    $128, DI
	ADDQ    $128, BX
	SUBQ    $32, DX
	JGT     block
	VZEROUPPER
	RET

// func momentsAVX2(first, second, a, b []float32, offset, w float32)
TEXT ·momentsAVX2(SB), NOSPLIT, $0-104
	MOVQ         first_base+0(FP), DI
	MOVQ         first_len+8(FP), CX
	MOVQ         second_base+24(FP), SI
	MOVQ         a_base+48(FP), R8
	MOVQ         b_base+72(FP), R9
	VBROADCASTSS offset+96(FP), Y14
	VBROADCASTSS w+100(FP), Y15
	XORQ         AX, AX

eight:
	VMOVUPS (R8)(AX*4), Y0
	VADDPS  (R9)(AX*4), Y0, Y0
	VADDPS  Y14, Y0, Y0 // x
	VMULPS  Y15, Y0, Y1
	VMULPS  Y0, Y1, Y2
	VADDPS  (DI)(AX*4), Y1, Y1
	VADDPS  (SI)(AX*4), Y2, Y2
	VMOVUPS Y1, (DI)(AX*4)
	VMOVUPS Y2, (SI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	VZEROUPPER
	RET
