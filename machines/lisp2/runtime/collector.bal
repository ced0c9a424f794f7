* The garbage collector. It copies what is live to the other half of
* the heap, breadth first, and leaves the new address in each old
* object's first word.
*
RECLAIM  LM    2,3,NIL
         SR    0,0
         LR    15,14
*
* Finds the bytes that register 0 asks for, and returns by 15.
* Registers 2 and 3 are roots, and all but 9 are kept.
*
COLLECT  STM   15,10,SAVED
         L     9,OTHER
         MVC   OTHER,SPACE
         ST    9,SPACE
         LA    4,SAVED+12
         LA    5,SAVED+20
         BAL   7,MOVEALL
         LM    4,5,ROOTS
         BAL   7,MOVEALL
         LR    4,10
         L     5,CELLSEND
         BAL   7,MOVEALL
*
* The word before a function's code leads to a table of its return
* addresses. Each has a chain of the slots that then hold pointers.
*
         LR    5,12
         LR    6,13
         LR    7,14
FRAME    LA    7,0(,7)
         C     7,=A(RUNEND)       a return to the main loop
         BL    SCAN
         S     5,=F'4'
         L     5,0(,5)
FRAME1   LM    0,1,0(5)
         LA    5,8(,5)
         LTR   0,0
         BZ    FRAME3
         CR    0,7
         BNE   FRAME1
         LR    5,1
FRAME2   LM    4,5,0(5)
         AR    4,6
         BAL   8,MOVE
         LTR   5,5
         BNZ   FRAME2
FRAME3   LM    5,7,4(6)
         B     FRAME
*
* What has been copied may point to more.
*
SCAN     L     4,SPACE
SCAN1    CR    4,9
         BNL   RESIZE
         CLI   0(4),TRAW
         BE    SCAN2
         BAL   8,MOVE
         LA    4,4(,4)
         B     SCAN1
SCAN2    A     4,0(,4)
         LA    4,0(,4)
         B     SCAN1
*
* Moves what the words from 4 up to 5 point to, and returns by 7.
*
MOVEALL  CR    4,5
         BNLR  7
         BAL   8,MOVE
         LA    4,4(,4)
         B     MOVEALL
*
* Moves what the word at 4 points to, and returns by 8.
*
MOVE     L     2,0(,4)
         C     2,=AL1(TFIELD+1,0,0,0)
         BNLR  8
         CL    2,=X'01000000'
         BLR   8
         CLI   0(2),TMOVED
         BE    MOVED
         LR    0,9
         LTR   2,2
         BNM   MOVEOBJ
         MVC   0(8,9),0(2)
         LA    9,8(,9)
LEAVE    O     0,=AL1(TMOVED,0,0,0)
         ST    0,0(,2)
MOVED    MVC   1(3,4),1(2)
         BR    8
MOVEOBJ  LR    1,9
         LR    3,2
         A     9,0(,2)
         LA    9,0(,9)
MOVEOBJ1 MVC   0(256,1),0(3)
         LA    1,256(,1)
         LA    3,256(,3)
         CR    1,9
         BL    MOVEOBJ1
         B     LEAVE
*
* The more is live, the later the next collection comes.
*
RESIZE   L     1,SWEEPS
         AL    1,=F'1'
         ST    1,SWEEPS
         LR    1,9
         S     1,SPACE
         AR    1,1
         N     1,GROWTH
         A     1,INTERVAL
         LR    2,9
         A     2,SAVED+4
         AR    1,2
         L     3,SPACE
         A     3,CAPACITY
         CR    1,3
         BNH   RESIZE1
         LR    1,3
RESIZE1  ST    1,LIMIT
         CR    2,3
         LM    15,8,SAVED
SWEPT    BNHR  15
         SVC   EHEAP
SAVED    DC    12F'0'             registers 15 and 0 to 10
