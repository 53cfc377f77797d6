using System.Text.Json;
using System.Text.Json.Nodes;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Mapping.Drafting;
using Ingest.Sinks.Statements;

namespace Ingest.Corpus.Tests.Kaitai;

/// <summary>
/// Compares a loaded schema with a printed tree, both ways: every stored value is the printed one at its path, and
/// every printed value is stored unless the mapping's rules leave it out.
/// </summary>
internal sealed class StoredTree(Layout layout, TestDatabase database, string schema)
{
    private readonly HashSet<JsonNode> _matched = new(ReferenceEqualityComparer.Instance);
    private readonly List<string> _differences = [];

    public async Task<List<string>> FindDifferencesAsync(JsonNode printed)
    {
        var stream = RecordStream.Find(layout);
        var map = TableMapper.Map(layout, stream, MappingOptions.ForFiles);
        if (map.Header is { } header)
        {
            await CompareAsync(header, Assert.Single(await ReadRowsAsync(header.Table)), printed);
        }

        var rows = new List<(RowShape Shape, JsonObject Row)>();
        foreach (var shape in ShapesOf(map.Records))
        {
            rows.AddRange((await ReadRowsAsync(shape.Table)).Select(row => (shape, row)));
        }

        JsonNode?[] records =
            stream.Kind == StreamKind.WholeInput
                ? [printed]
                : [.. Follow(printed, [.. stream.Containers, stream.Field])?.AsArray() ?? []];
        _differences.AddRange(rows.Count == records.Length ? [] : [$"{rows.Count} rows for {records.Length} records"]);
        foreach (var ((shape, row), record) in rows.OrderBy(each => (long)each.Row[Table.OffsetColumn]!).Zip(records))
        {
            await CompareAsync(shape, row, record);
        }

        FindUnstored(
            printed,
            [.. layout.Types.SelectMany(type => type.Fields).Where(MayBeLeftOut).Select(field => field.Name)]
        );
        return _differences;
    }

    /// <summary>Fixed bytes, lengths, and instances that only point at what is stored elsewhere.</summary>
    private static bool MayBeLeftOut(Field field) =>
        field.Contents is not null
        || field.Name.StartsWith("len_")
        || field.Name.StartsWith("num_")
        || (field.Value is not null && (field.Type.Item ?? field.Type).Kind is TypeKind.User or TypeKind.Any);

    private static IEnumerable<RowShape> ShapesOf(RowChoice choice) =>
        choice.ByType.Values.Append(choice.Other).OfType<RowShape>();

    private static JsonNode? Follow(JsonNode? start, IEnumerable<Field> steps) =>
        steps.Aggregate(start, (node, field) => (node as JsonObject)?[field.Name]);

    private static bool AreSame(JsonNode stored, JsonNode printed) =>
        (stored.GetValueKind(), printed.GetValueKind()) switch
        {
            // Bytes have a prefix, text ends at its trailing NULs, and an unnamed enum value is its digits.
            (JsonValueKind.String, JsonValueKind.String) => (string)stored! == ((string)printed!).TrimEnd('\0')
                || (string)stored! == $@"\x{printed}",
            (JsonValueKind.String, JsonValueKind.Number) => (string)stored! == printed.ToJsonString(),

            // A switch between f4 and f8 stores the exact value of a float that prints with fewer digits.
            (JsonValueKind.Number, JsonValueKind.Number) => JsonNode.DeepEquals(stored, printed)
                || (printed.ToJsonString().AsSpan().ContainsAny(".E") && (double)stored == (float)printed),
            _ => JsonNode.DeepEquals(stored, printed),
        };

    private async Task<List<JsonObject>> ReadRowsAsync(Table table) =>
        [
            .. (
                await database.RowsAsync(
                    $"SELECT to_json(stored_row) FROM {Sql.Name(schema)}.{Sql.Name(table.Name)} AS stored_row"
                )
            ).Select(row => JsonNode.Parse(row)!.AsObject()),
        ];

    private async Task CompareAsync(RowShape shape, JsonObject row, JsonNode? subject)
    {
        foreach (
            var (column, cell) in shape
                .Table.Columns.Where(column => !column.IsKey)
                .Zip(shape.Cells)
                .Where(each => each.Second.Form != CellForm.RawRecord)
        )
        {
            Compare($"{shape.Table}.{column.Name}", row[column.Name], Follow(subject, cell.Path.Steps));
        }

        var keys = shape.Table.Columns.Where(column => column.IsKey).ToList();
        foreach (
            var (child, childShape) in shape.Children.SelectMany(
                child => ShapesOf(child.Rows),
                (child, childShape) => (child, childShape)
            )
        )
        {
            var value = Follow(subject, child.Path.Steps);
            var childRows = await ReadRowsAsync(childShape.Table);
            foreach (
                var childRow in childRows.Where(each =>
                    keys.Zip(childShape.Table.Columns)
                        .All(key => JsonNode.DeepEquals(row[key.First.Name], each[key.Second.Name]))
                )
            )
            {
                await CompareAsync(childShape, childRow, child.IsRepeated ? value![(int)childRow["_index"]!] : value);
            }
        }
    }

    /// <summary>A NULL is passed over here: if a value belongs there, it is found unstored.</summary>
    private void Compare(string column, JsonNode? stored, JsonNode? printed)
    {
        switch (stored, printed)
        {
            case (null, _):
                break;
            case (JsonObject fields, JsonObject printedFields):
                fields.ToList().ForEach(field => Compare(column, field.Value, printedFields[field.Key]));
                break;
            case (JsonArray items, JsonArray printedItems) when items.Count == printedItems.Count:
                items.Zip(printedItems).ToList().ForEach(pair => Compare(column, pair.First, pair.Second));
                break;
            case (JsonValue, JsonValue) when AreSame(stored, printed):
                _matched.Add(printed);
                break;
            default:
                _differences.Add(
                    $"{column} holds {stored.ToJsonString()}, but inspect prints {printed?.ToJsonString() ?? "null"}"
                );
                break;
        }
    }

    private void FindUnstored(JsonNode? printed, HashSet<string> leftOut)
    {
        if (printed is JsonValue && !_matched.Contains(printed))
        {
            _differences.Add($"{printed.GetPath()} = {printed.ToJsonString()} is not stored");
        }

        foreach (
            var part in (printed as JsonObject)
                ?.Where(field => !leftOut.Contains(field.Key))
                .Select(field => field.Value)
                ?? printed as JsonArray
                ?? []
        )
        {
            FindUnstored(part, leftOut);
        }
    }
}
