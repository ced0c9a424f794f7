* The run-time system's tables, main loop and calls on the host.
*
* All of the run-time system lies below 4096, so it needs no base.
* Compiled code calls a routine with BAL 14. Operands are in registers
* 2 and 3, or in floating register 0, and the result is in 2 or
* floating 0. A routine may change registers 0-8 and 15. None changes
* 11-14, from which the collector and the debugger find the frames.
*
*   9 first free byte of the heap   12 the running function's code
*  10 the table of cells            13 its frame
*  11 depth of the program's calls  14 return address
*
RUNTIME  START 0
         USING RUNTIME,0
*
* The top byte of a GENERAL value says what it is.
*
TSTRING  EQU   2
TINTEGER EQU   3
TBITS    EQU   4
TREAL    EQU   5
TFIELD   EQU   9                  the last that points into the heap
TRAW     EQU   X'3D'              so many bytes that hold no pointer
THEADER  EQU   X'3E'              an object of so many bytes
TMOVED   EQU   X'3F'              what the collector leaves behind
*
* The supervisor calls that end in an error.
*
EFAIL    EQU   16
EERROR   EQU   17
ENODE    EQU   18
ENUMBER  EQU   19
EMINUS   EQU   20
ESIGN    EQU   21
ERANGE   EQU   22
EAPPLY   EQU   23
EARITY   EQU   24
ENOTRY   EQU   25
ESTACK   EQU   26
EHEAP    EQU   27
*
* NIL is address 0. Read as an array it has no dimensions, and both
* of its entries as a function lead to an error.
*
NIL      DC    A(0,0,NOTFUN,0,0,NOTFUN)
*
* The loader sets these.
*
STACK    DC    A(0)               the outermost frame
STACKEND DC    A(0)               no frame may start beyond this
SPACE    DC    A(0)               the half of the heap that is in use
OTHER    DC    A(0)               the other half
CAPACITY DC    A(0)               the bytes that a half may hold
LIMIT    DC    A(0)               collect when register 9 passes this
INTERVAL DC    A(0)               least bytes between two collections
GROWTH   DC    A(0)               mask on what live data adds to that
ROOTS    DC    A(0)               symbol chains, then held values
ROOTSEND DC    A(0)
CELLSEND DC    A(0)
*
BINDINGS DC    A(0)               the latest binding or TRY
SWEEPS   DC    F'0'               how many collections there have been
SMALL    DC    X'40000000'        the least word that is an INTEGER
BIAS     DC    X'60000000'        the word for 0
NODE     DC    X'80000000'
*
* What must be added to a base to reach each page beyond the first.
*
PAGES    DC    64A((*-PAGES)*1024)
*
* The host compiles a statement, and says in 15 what to call, if
* anything, and in 2 and 3 what to give it.
*
SUPERVSR L     13,STACK
         SR    11,11
         SR    2,2
NEXT     SR    3,3
         LA    14,NEXT1
         SVC   1
         BAL   8,AGAIN
NEXT1    LR    1,13
         ST    2,16(,1)
         BALR  14,15
         B     NEXT
IDLE     BR    14
*
* After an error at the prompt, undoes every binding.
*
RECOVER  L     13,STACK
         SR    11,11
RECOVER1 CLC   BINDINGS,NIL
         BE    SUPERVSR
         BAL   14,UNBIND
         B     RECOVER1
*
* Follows a supervisor call. Condition code 0 means that it is done,
* 1 that it needs the bytes in register 0, and 2 that it has taken a
* line of input and needs another.
*
AGAIN    BZR   14
         BP    AGAIN1
         BAL   15,COLLECT
AGAIN1   SH    8,=H'6'
         BR    8
*
WRITE    SVC   2                  the value in 2, in the style in 3
         BR    14
TEXTOF   SR    3,3                a list's elements as one string
         SVC   3
         BAL   8,AGAIN
SYMBOLOF SVC   4                  the string in 2, of the kind in 3
         BAL   8,AGAIN
CHAROF   SR    3,3                the character with a code
         SVC   5
         BAL   8,AGAIN
READ     LM    2,3,NIL
         SVC   6
         BAL   8,AGAIN
READCH   LM    2,3,NIL
         SVC   7
         BAL   8,AGAIN
EOFP     LM    2,3,NIL
         SVC   8
         BAL   8,AGAIN
*
FAIL     SVC   EFAIL              the value in 2, the complaint in 3
ERROR    SVC   EERROR
NOTFUN   LR    2,3
         SVC   EAPPLY
TOODEEP  SVC   ESTACK
