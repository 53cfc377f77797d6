namespace Ingest.Tests.Commands.Import;

public sealed class PascalRoundTripTests
{
    [Theory]
    [InlineData(1, "objfpc")]
    [InlineData(2, "delphi")]
    [InlineData(3, "fpc")]
    [InlineData(4, "delphiunicode")]
    public async Task Random_records_that_a_free_pascal_program_wrote_load_to_their_values(int seed, string mode)
    {
        var records = new RandomRecords(seed, mode);
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write("all.pas", records.Program);
        await bench.RunAsync("fpc -v0 all.pas");
        await bench.RunAsync("./all");

        await bench.ImportAndLoadAsync("pascal all.pas", "all.bin");

        await bench.ExpectAsync("all", 2, records.Cells);
    }

    [Theory]
    [InlineData("packed record", 25)]
    [InlineData("record", 28)]
    public async Task Header_record_and_a_run_of_data_records_load(string keyword, int headerBytes)
    {
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write(
            "common.pas",
            "unit Common; interface const NameLength = 4 * 2; type TKind = (kdText = 1, kdAmount); implementation end."
        );
        bench.Folder.Write(
            "logtypes.pas",
            $$"""
            unit LogTypes;
            {$IFDEF FPC}{$MODE DELPHI}{$ENDIF}
            interface
            uses SysUtils, Common;
            type
              THeader = {{keyword}}
                Version: Integer;
                Flags: Byte;
                BeginOfData: Integer;
                Device: array[0..15] of Char;
              end;
              TLogger = class
              private
                FPath: string;
              public
                property Path: string read FPath;
              end;
              TSample = {{keyword}}
                TakenAt: TDateTime;  // local time
                Name: string[NameLength];
                Old: Real48;
                Aliases: array[1..2] of string[3];
                function IsEmpty: Boolean; inline;
                case Kind: TKind of
                  kdText: (Note: string[5]);
                  kdAmount: (Amount: Currency; Rate: Extended);
              end;
            implementation
            function TSample.IsEmpty: Boolean; begin Result := Name = ''; end;
            end.
            """
        );
        bench.Folder.Write(
            "writer.pas",
            """
            program Writer; {$MODE DELPHI}
            uses SysUtils, Common, LogTypes;
            const OneAndAHalf: array[0..5] of Byte = ($81, 0, 0, 0, 0, $40);
            var h: THeader; s: TSample; f: file;
            begin
              Assign(f, 'log.bin'); Rewrite(f, 1);
              h.Version := 2; h.Flags := 255; h.BeginOfData := SizeOf(h); h.Device := 'Meter 7';
              BlockWrite(f, h, SizeOf(h));
              s.TakenAt := EncodeDate(2024, 2, 29) + EncodeTime(18, 0, 0, 0); Move(OneAndAHalf, s.Old, 6);
              s.Aliases[1] := 'a'; s.Aliases[2] := 'bcd';
              s.Name := 'longname'; s.Kind := kdAmount; s.Amount := -19.99; s.Rate := 0.375;
              BlockWrite(f, s, SizeOf(s));
              s.Name := 'ab'; s.Kind := kdText; s.Note := 'hello';
              BlockWrite(f, s, SizeOf(s));
              Close(f);
            end.
            """
        );
        await bench.RunAsync("fpc -v0 writer.pas");
        await bench.RunAsync("./writer");

        await bench.ImportAndLoadAsync("pascal logtypes.pas --header THeader", "log.bin");

        Assert.Equal(
            [$"2|255|{headerBytes}|Meter 7"],
            await bench.RowsAsync("SELECT version, flags, begin_of_data, device FROM header")
        );
        Assert.Equal(
            [
                "2024-02-29 18:00:00|longname|1.5|kd_amount||-19.9900|0.375",
                "2024-02-29 18:00:00|ab|1.5|kd_text|hello||",
            ],
            await bench.RowsAsync(
                "SELECT taken_at AT TIME ZONE 'UTC', name, old, kind, note, amount, rate FROM sample ORDER BY _offset"
            )
        );
        Assert.Equal(
            ["0|a", "1|bcd"],
            await bench.RowsAsync("SELECT DISTINCT _index, value FROM sample_aliases ORDER BY 1")
        );
    }
}
