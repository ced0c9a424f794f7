* Dynamic bindings, TRY and EXIT, and the counting of arguments.
*
* Bindings and TRYs are records in frames, on one chain. A binding is
* the link, its cell and what that held. A TRY is the link, 0, and
* registers 11 to 14 for its second statement.
*
* Makes the record at 1 bind the cell at 4 to the field in 2.
*
BIND     MVC   0(4,1),BINDINGS
         ST    4,4(,1)
         MVC   8(4,1),0(4)
         ST    1,BINDINGS
         ST    2,0(,4)
         BR    14
*
* Makes the record at 1 a TRY whose second statement is at 2.
*
TRY      MVC   0(4,1),BINDINGS
         XC    4(4,1),4(1)
         STM   11,13,8(1)
         ST    2,20(,1)
         ST    1,BINDINGS
         BR    14
*
* Undoes the latest record, and keeps the result in 2 or floating 0.
*
UNBIND   L     1,BINDINGS
         LM    4,5,0(1)
         ST    4,BINDINGS
         LTR   5,5
         BZR   14
         MVC   0(4,5),8(1)
         BR    14
*
* Looks for the TRY first, so that an error finds all as it was.
*
EXIT     LA    6,BINDINGS
EXIT1    L     6,0(,6)
         LTR   6,6
         BNZ   EXIT2
         SVC   ENOTRY
EXIT2    CLC   4(4,6),NIL
         BNE   EXIT1
EXIT3    L     1,BINDINGS
         MVC   BINDINGS,0(1)
         CR    1,6
         BE    EXIT4
         L     5,4(,1)
         MVC   0(4,5),8(1)
         B     EXIT3
EXIT4    LM    11,14,8(6)
LANDING  BR    14
*
* Checks that the list in 2 has exactly, or at least, as many
* elements as 3 says.
*
EXACTLY  SR    5,5
         B     ARITY
ATLEAST  LA    5,1
ARITY    SR    4,4
ARITY1   LTR   2,2
         BNM   ARITY2
         L     2,4(,2)
         A     4,=F'1'
         B     ARITY1
ARITY2   BZ    ARITY3
         SVC   ENODE
ARITY3   CR    4,3
         BER   14
         BL    ARITY4
         LTR   5,5
         BNZR  14
ARITY4   SVC   EARITY
