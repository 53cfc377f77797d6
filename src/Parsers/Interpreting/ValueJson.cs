using System.Runtime.CompilerServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>
/// Writes raw values as JSON, for <c>inspect</c> and <c>jsonb</c> columns: exact integers, bytes as hex, an enum
/// as its label, and a node as an object of its named fields and instances.
/// </summary>
internal sealed class ValueJson(Interpreter interpreter, Utf8JsonWriter json)
{
    public static readonly JsonWriterOptions Options = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        MaxDepth = int.MaxValue,
    };

    /// <summary>Long values go in pieces, as the writer asks for several times the size of what it is given.</summary>
    private const int PieceBytes = 16 << 10;

    private readonly HashSet<Node> _open = [];
    private long _repeatedNodes;

    /// <summary>Set for a jsonb column, which also leaves out the fields that the layout keeps out of tables.</summary>
    public IJsonScalars? Conversions { get; init; }

    /// <summary>Called between the pieces of a long value, for the caller to pass on what is written.</summary>
    public Action? OnPiece { get; init; }

    /// <param name="place">Where the value stands, to name it in an error.</param>
    public void Write(Value? value, Place? place = null)
    {
        if (place is { } holder && Conversions?.TryWrite(json, value, holder) == true)
        {
            return;
        }

        switch (value)
        {
            case IntegerValue integer:
                json.WriteRawValue(integer.Number.ToString(), skipInputValidation: true);
                break;
            case EnumValue { Label: { } label }:
                json.WriteStringValue(label);
                break;
            case EnumValue unnamed:
                Write(new IntegerValue(unnamed.Number));
                break;
            case FloatValue real when !double.IsFinite(real.Number):
                json.WriteStringValue(
                    double.IsNaN(real.Number) ? "NaN"
                    : real.Number > 0 ? "Infinity"
                    : "-Infinity"
                );
                break;
            case FloatValue { IsSingle: true } real:
                json.WriteNumberValue((float)real.Number);
                break;
            case FloatValue real:
                json.WriteNumberValue(real.Number);
                break;
            case BooleanValue flag:
                json.WriteBooleanValue(flag.IsTrue);
                break;
            case BytesValue bytes:
                WriteString(bytes.Bytes, asHex: true);
                break;
            case TextValue text:
                WriteString(interpreter.TryUtf8(text) ?? throw InvalidText(text, place), asHex: false);
                break;
            case ArrayValue array:
                json.WriteStartArray();
                for (var index = 0; index < array.Items.Count; index++)
                {
                    Write(array.Items[index], place is { } whole ? whole with { Index = index } : null);
                }

                json.WriteEndArray();
                break;
            case Node { Type.Intrinsic: not Intrinsic.None } number:
                Write(interpreter.Get(number, number.Type.Find(VarInt.ValueField)!));
                break;

            // An instance may point back at a node that is being written.
            case Node node when !_open.Contains(node):
                WriteNode(node, place);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }

    private void WriteString(ReadOnlyMemory<byte> rest, bool asHex)
    {
        while (true)
        {
            var piece = rest.Span[..Math.Min(rest.Length, PieceBytes)];
            rest = rest[piece.Length..];
            if (asHex)
            {
                json.WriteStringValueSegment(Convert.ToHexStringLower(piece), isFinalSegment: rest.IsEmpty);
            }
            else
            {
                json.WriteStringValueSegment(piece, isFinalSegment: rest.IsEmpty);
            }

            if (rest.IsEmpty)
            {
                return;
            }

            OnPiece?.Invoke();
        }
    }

    private void WriteNode(Node node, Place? place)
    {
        var isRepeated = place is { } at && node.Holder != at;
        if (
            !RuntimeHelpers.TryEnsureSufficientExecutionStack()
            || (isRepeated && ++_repeatedNodes > interpreter.Limits.MaxElements)
        )
        {
            throw Fail(place, RejectKind.Limit, "its instances refer to each other too many times to write out");
        }

        _open.Add(node);
        json.WriteStartObject();
        foreach (
            var field in node.Type.Fields.Where(field =>
                field.Id is not null
                && field.Kind != FieldKind.Parameter
                && !field.RevealsSecret()
                && !(Conversions is not null && field.Column.IsOmitted)
            )
        )
        {
            var value = interpreter.GetOrNull(node, field, field.Conversion.IsLenient);
            json.WritePropertyName(field.Name);
            Write(value, new Place(node, field));
        }

        json.WriteEndObject();
        _open.Remove(node);
    }

    private static DataException InvalidText(TextValue text, Place? place) =>
        Fail(place, RejectKind.Conversion, $"{Wording.Of(text)} is not valid {text.Encoding.Name}");

    private static DataException Fail(Place? place, RejectKind kind, string cause) =>
        place is { } at ? Interpreter.FailAt(at, kind, cause) : new DataException(kind, cause, null, 0, 0);
}
