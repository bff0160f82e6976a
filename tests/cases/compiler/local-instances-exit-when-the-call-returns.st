// cycles: 2
// expect: MAIN.ofFunction = 'body b a '
// expect: MAIN.ofEarlyReturn = 'b a '
// expect: MAIN.ofMethod = 'member first second '
// expect: MAIN.ofTemporary = 'temp '
// expect: MAIN.ofFormula = 'formula '
// expect: MAIN.text = 'x!'
// expect: MAIN.ofCopies = ''
// expect: MAIN.sum = 6

VAR_GLOBAL
    exits : STRING;
END_VAR

FUNCTION_BLOCK FB_Guard
    VAR_INPUT name : STRING(10); END_VAR
    METHOD FB_exit : BOOL
        VAR_INPUT bInCopyCode : BOOL; END_VAR
        exits := CONCAT(exits, CONCAT(name, ' '));
    END_METHOD
END_FUNCTION_BLOCK

TYPE ST_Holder : STRUCT guard : FB_Guard := (name := 'member'); END_STRUCT END_TYPE

FUNCTION Guarded : INT
    VAR_INPUT leaves : BOOL; END_VAR
    VAR
        a : FB_Guard := (name := 'a');
        b : FB_Guard := (name := 'b');
    END_VAR
    Guarded := 3;
    IF leaves THEN
        RETURN;
    END_IF
    exits := 'body ';
END_FUNCTION

FUNCTION Formula : STRING
    VAR_INPUT start : STRING; END_VAR
    VAR guard : FB_Guard := (name := 'formula'); END_VAR
    Formula := CONCAT(start, '!');
END_FUNCTION

FUNCTION Copied : ST_Holder
    VAR_INPUT given : ST_Holder; END_VAR
    VAR_OUTPUT output : ST_Holder; END_VAR
    VAR_STAT lasting : FB_Guard := (name := 'static'); END_VAR
    Copied := given;
END_FUNCTION

FUNCTION_BLOCK FB_User
    VAR_TEMP guard : FB_Guard := (name := 'temp'); END_VAR
    METHOD Work
        VAR
            guards : ARRAY[1..2] OF FB_Guard;
            holder : ST_Holder;
        END_VAR
        VAR_INST lasting : FB_Guard := (name := 'instance'); END_VAR
        guards[1].name := 'first';
        guards[2].name := 'second';
    END_METHOD
END_FUNCTION_BLOCK

FUNCTION Taken : STRING
    Taken := exits;
    exits := '';
END_FUNCTION

PROGRAM MAIN
    VAR
        user : FB_User;
        holder : ST_Holder;
        sum : INT;
        text, ofFunction, ofEarlyReturn, ofMethod, ofTemporary, ofFormula, ofCopies : STRING;
    END_VAR
    sum := Guarded(FALSE);
    ofFunction := Taken();
    sum := sum + Guarded(TRUE);
    ofEarlyReturn := Taken();
    user.Work();
    ofMethod := Taken();
    user();
    ofTemporary := Taken();
    text := Formula('x');
    ofFormula := Taken();
    holder := Copied(holder);
    ofCopies := Taken();
END_PROGRAM
