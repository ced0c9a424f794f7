* A deck that loads itself, copies the cards behind it to a tape, and
* then reads the tape back onto the printer. Its image is the deck:
* the first card reads the other six, each to its own place.
COPIER   START 0
         USING COPIER,0
READER   EQU   X'00C'
PRINTER  EQU   X'00E'
CONSOLE  EQU   X'01F'
TAPE     EQU   X'180'
CAW      EQU   X'48'
STATUS   EQU   X'44'
         DC    F'0',A(BEGIN)
         CCW   2,X'400',X'60',80   the second card has more commands
         CCW   8,X'400',0,0
         ORG   COPIER+80
&CARD    SETA  2
.MORE    CCW   2,80*&CARD,X'60',80
&CARD    SETA  &CARD+1
         AIF   (&CARD LT 6).MORE
         CCW   2,80*&CARD,X'20',80
         ORG   COPIER+160
*
* Runs a channel program, and waits for its unit.
         MACRO
&NAME    IO    &UNIT,&PROGRAM
&NAME    LA    2,&UNIT
         LA    3,&PROGRAM
         BAL   14,START
         MEND
*
BEGIN    MVC   X'78'(8),WAKE
         IO    CONSOLE,ASK
COPY     IO    READER,READ
         TM    STATUS,X'01'        unit exception: no more cards
         BO    COPIED
         IO    TAPE,WRITE
         B     COPY
COPIED   IO    TAPE,FINISH
LIST     IO    TAPE,READ
         TM    STATUS,X'01'        the tape mark
         BO    LISTED
         IO    PRINTER,PRINT
         B     LIST
LISTED   IO    CONSOLE,BYE
         LPSW  STOP
*
START    ST    3,CAW
         SIO   0(2)
         LPSW  WAIT
AWAKE    BR    14
*
         DS    0D
WAKE     DC    F'0',A(AWAKE)
WAIT     DC    X'C0020000',F'0'
STOP     DC    X'00020000',F'0'
ASK      CCW   9,PROMPT,X'40',L'PROMPT
         CCW   X'0A',TITLE,X'60',L'TITLE
         CCW   3,0,0,1
READ     CCW   2,CARD,X'20',80
WRITE    CCW   1,CARD,0,80
FINISH   CCW   X'1F',0,X'40',1
         CCW   7,0,0,1
PRINT    CCW   9,TITLE,X'80',L'TITLE
         CCW   0,CARD,0,80
BYE      CCW   9,DONE,0,L'DONE
PROMPT   DC    C'Title?'
DONE     DC    C'Copied'
TITLE    DC    CL6' '
         ORG   COPIER+7*80-1
         DC    X'00'
CARD     DS    CL80
         END
