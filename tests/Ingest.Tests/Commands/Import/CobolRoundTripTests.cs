namespace Ingest.Tests.Commands.Import;

public sealed class CobolRoundTripTests
{
    private const string Orders = """
        01 ORDER-REC.
           05 ORDER-ID PIC 9(4) COMP.
           05 HEAD.
              10 LINE-COUNT PIC S9(3) COMP-3.
           05 ORDER-LINE OCCURS 0 TO 4 TIMES DEPENDING ON LINE-COUNT.
              10 SKU PIC X(4).
              10 PRICE PIC S9(3)V99.
        """;

    private const string WriteOrders = """
        MOVE 1 TO ORDER-ID MOVE 2 TO LINE-COUNT
        MOVE "AB" TO SKU(1) MOVE -1.5 TO PRICE(1) MOVE "CDEF" TO SKU(2) MOVE 999.99 TO PRICE(2)
        WRITE ORDER-REC
        MOVE 2 TO ORDER-ID MOVE 0 TO LINE-COUNT
        WRITE ORDER-REC
        """;

    /// <summary>Each is a clause, a value to move there, and what must be stored.</summary>
    private static readonly (string Clause, string Literal, string Stored)[] Items =
    [
        ("PIC X(8)", "\"it's\"", "it's"),
        ("PIC 9(5)", "42", "42"),
        ("PIC S9(5)V99", "-123.45", "-123.45"),
        ("PIC S9(3) SIGN LEADING", "-120", "-120"),
        ("PIC S99 SIGN IS TRAILING SEPARATE CHARACTER", "-7", "-7"),
        ("PIC S9V9 LEADING SEPARATE", "2.5", "2.5"),
        ("PIC S9(2) COMP", "-99", "-99"),
        ("PIC 9(4) BINARY", "9999", "9999"),
        ("PIC S9(7)V99 COMP-4", "-1234567.89", "-1234567.89"),
        ("PIC S9(18) COMPUTATIONAL", "-123456789012345678", "-123456789012345678"),
        ("PIC X", "\"y\"", "y"),
        ("PIC S9(9) COMP SYNC", "-5", "-5"),
        ("PIC S9(4) COMP-5", "-300", "-300"),
        ("PIC 9(5) COMP-X", "70000", "70000"),
        ("PIC S9(6)V999 COMP-3", "-654321.012", "-654321.012"),
        ("PIC 9(4) PACKED-DECIMAL", "1234", "1234"),
        ("PIC 9(4) COMP-6", "4321", "4321"),
        ("PIC S9(31) COMP-3", "-1234567890123456789012345678901", "-1234567890123456789012345678901"),
        ("COMP-1", "1.5", "1.5"),
        ("USAGE IS COMP-2", "-0.125", "-0.125"),
        ("PIC 99PPP", "12000", "12000"),
        ("PIC SVPP99", "-0.0012", "-0.0012"),
        ("BINARY-SHORT UNSIGNED", "65000", "65000"),
        ("PIC ZZ,ZZ9.99-", "-1234.5", "-1234.50"),
        ("PIC $$$9.99CR", "-12", "-12.00"),
        ("PIC +9(3)", "8", "8"),
        ("PIC **9.9", "3.5", "3.5"),
        ("PIC 99/99", "1231", "12/31"),
    ];

    [Fact]
    public async Task Every_kind_of_item_that_a_gnucobol_program_wrote_loads_to_its_value()
    {
        await using var bench = await Workbench.CreateAsync();
        var copybook = $"""
            01 EVERYTHING.
            {string.Concat(Items.Select((item, index) => $"  05 F{index} {item.Clause}.\n"))}
              05 FILLER PIC X(3).
              05 TOTALS USAGE COMP-3.
                 10 NET PIC S9(5).
                    88 IS-NIL VALUE 0.
                 10 MONTH PIC 9(3) OCCURS 2.
              05 CODE-TEXT PIC X(3).
              05 CODE-NUMBER REDEFINES CODE-TEXT PIC 9(3).
              05 CODE-PARTS REDEFINES CODE-TEXT.
                 10 LETTER PIC X.
                 10 DIGITS PIC 99.
              05 UNSET PIC 9(4).
              66 ALIAS RENAMES F0.
            """;
        var moves = string.Concat(Items.Select((item, index) => $"MOVE {item.Literal} TO F{index}\n"));
        await WriteFileAsync(
            bench,
            copybook,
            $"""
            MOVE SPACES TO EVERYTHING {moves} MOVE -3 TO NET MOVE 4 TO MONTH(1) MOVE 5 TO MONTH(2)
            MOVE "A12" TO CODE-TEXT
            WRITE EVERYTHING WRITE EVERYTHING
            """
        );

        await bench.ImportAndLoadAsync("cobol record.cpy --encoding ascii", "out.dat");

        await bench.ExpectAsync(
            "everything",
            2,
            [
                .. Items.Select((item, index) => ($"f{index}", item.Stored)),
                ("totals_net", "-3"),
                ("totals_month", "{4,5}"),
                ("code_text", "A12"),
                ("code_number", ""),
                ("code_parts_letter", "A"),
                ("code_parts_digits", "12"),
                ("unset", ""),
            ]
        );
    }

    [Fact]
    public async Task Variable_records_hold_only_the_used_slots_of_a_table()
    {
        await using var bench = await Workbench.CreateAsync();
        await WriteFileAsync(bench, Orders, WriteOrders);

        await bench.ImportAndLoadAsync("cobol record.cpy --encoding ascii --rdw be --rdw-excludes-itself", "out.dat");

        Assert.Equal(
            ["1|2", "2|0"],
            await bench.RowsAsync("SELECT order_id, head_line_count FROM order_rec ORDER BY _offset")
        );
        Assert.Equal(
            ["0|AB|-1.50", "1|CDEF|999.99"],
            await bench.RowsAsync("SELECT _index, sku, price FROM order_rec_order_line ORDER BY 1")
        );
    }

    [Fact]
    public async Task Lines_with_decimal_commas_load_as_their_program_wrote_them()
    {
        await using var bench = await Workbench.CreateAsync();
        const string Parcel = "01 PARCEL. 05 PRICE PIC ZZ.ZZ9,99. 05 TAG PIC XXX OCCURS 2. 05 WEIGHT PIC Z9,999-.";
        await WriteFileAsync(
            bench,
            Parcel,
            """
            MOVE SPACES TO PARCEL MOVE 1234,5 TO PRICE MOVE "ab" TO TAG(1) MOVE "c" TO TAG(2) WRITE PARCEL
            MOVE 1,25 TO WEIGHT WRITE PARCEL
            MOVE -1,25 TO WEIGHT WRITE PARCEL
            """,
            "LINE SEQUENTIAL",
            "CONFIGURATION SECTION. SPECIAL-NAMES. DECIMAL-POINT IS COMMA."
        );

        await bench.ImportAndLoadAsync("cobol writer.cob --encoding ascii --decimal-point comma", "out.dat");

        Assert.Equal(
            ["1234.50|{ab,c}|", "1234.50|{ab,c}|1.250", "1234.50|{ab,c}|-1.250"],
            await bench.RowsAsync("SELECT price, tag, weight FROM parcel ORDER BY _offset")
        );
    }

    private static async Task WriteFileAsync(
        Workbench bench,
        string copybook,
        string statements,
        string organization = "SEQUENTIAL",
        string configuration = ""
    )
    {
        bench.Folder.Write("record.cpy", $"{copybook}\n");
        bench.Folder.Write(
            "writer.cob",
            $"""
            IDENTIFICATION DIVISION. PROGRAM-ID. WRITER.
            ENVIRONMENT DIVISION. {configuration} INPUT-OUTPUT SECTION. FILE-CONTROL.
            SELECT OUT-FILE ASSIGN TO "out.dat" ORGANIZATION IS {organization}.
            DATA DIVISION. FILE SECTION. FD OUT-FILE.
            COPY "record.cpy".
            PROCEDURE DIVISION.
            OPEN OUTPUT OUT-FILE
            {statements}
            CLOSE OUT-FILE STOP RUN.

            """
        );
        await bench.RunAsync("cobc -x -free writer.cob -o writer");
        await bench.RunAsync("./writer");
    }
}
